import { Refusal } from '../../common/refusal.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import type { Call } from '../call.ts';
import { judgeContent, needsContent, readContent } from './content.ts';
import type { Destination } from './destination.ts';
import { checkGuarded, type Guarded } from './plan.ts';

/**
 * The verdict on one write to a granted destination: refused, guarded, or undefined for one that is sent as it
 * is. A malformed update is thrown, since it fails the whole request in the engines too.
 */
export function judgeItem(call: Call, item: Item, destination: Destination): Refusal | Guarded | undefined {
  const { guard } = destination;
  const isUpdate = item.action.operation === 'update';
  let content;
  try {
    content = needsContent(call, item.action, destination) ? readContent(call, item) : undefined;
    if (content) judgeContent(call, item, destination, content);
    const write = guard && { ...item, destination, guard, update: isUpdate ? content : undefined };
    if (write) checkGuarded(write);
    return write;
  } catch (error) {
    if (!(error instanceof Refusal) || (isUpdate && !content)) throw error;
    return error;
  }
}
