/** An update indexes the stored document again, which may be older than the percolator field that now reads it. */
import { dig } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { type Refusal, unsupported } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { pathTo } from '../../pipeline/outgoing.ts';
import type { Action } from '../../rewrite/write/action.ts';
import { holdsLookup } from '../../rewrite/write/percolator.ts';
import { REENCODE } from '../read/retry.ts';
import { type Destination, routingOf } from './destination.ts';

export function updatesStoredQuery({ operation }: Action, { storesQueries, isNew }: Destination): boolean {
  return operation === 'update' && storesQueries && !isNew;
}

export function storedQueryRefusal(what: string): Refusal {
  return unsupported(what, 'it could run a lookup in a stored query, so index the whole document instead');
}

/** The write needs no pin: whatever a user stores here in the meantime is inspected too. */
export async function checkStoredQuery(
  call: EngineCall,
  action: Action,
  destination: Destination,
): Promise<undefined> {
  const { resource, index, guard } = destination;
  // Under a rule, a verdict that depended on the document would tell of what is hidden.
  if (guard) throw storedQueryRefusal('an update in this index');
  const routing = (await routingOf(call, resource, index)) ?? action.routing;
  const { status, body } = await call.ask({
    method: 'GET',
    path: pathTo([index.name], `/_doc/${encodeURIComponent(action.id ?? '')}`),
    parameters: [REENCODE, ...(routing ? [['routing', routing] as const] : [])],
  });
  const reply = parseReply(body);
  const isMissing = status === 404 && dig(reply, 'found') === false;
  if (!isMissing && (status !== 200 || holdsLookup(dig(reply, '_source') ?? null)))
    throw storedQueryRefusal(`an update of [${action.id}]`);
}
