import { orRefusalSync, type Refusal } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import { checkUpdate } from '../../rewrite/write/update.ts';
import { judgeContent, needsContent } from './check-content.ts';
import type { Destination } from './destination.ts';
import { checkGuarded, checkPin, type Guarded } from './guarded-item.ts';

/**
 * The verdict on one write to a granted destination: refused, guarded, or undefined for one that is sent as it
 * is. A malformed update or pin is thrown, since it fails the whole request in the engines too.
 */
export function judgeItem(
  call: EngineCall,
  item: Item,
  destination: Destination,
): Refusal | Guarded | undefined {
  const { guard, operation } = destination;
  const readsContent = needsContent(call, item.action, destination);
  const isUpdate = item.action.operation === 'update';
  const update = isUpdate && readsContent ? checkUpdate(call.parseObject(item.source)) : undefined;
  const write = guard && { ...item, action: { ...item.action, operation }, destination, guard, update };
  if (write) checkPin(write);
  return orRefusalSync(() => {
    if (readsContent) judgeContent(call, item, destination, update ?? call.parseObject(item.source));
    if (write) checkGuarded(write);
    return write;
  });
}
