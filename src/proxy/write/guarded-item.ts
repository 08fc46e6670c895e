/** What to send for one guarded write. A hidden document counts as missing, but its id cannot be taken. */
import { asFlag, asTexts, dig, isMap, type JsonMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { invalid, malformed, Refusal, unsupported } from '../../common/refusal.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import type { Operation } from '../../rewrite/write/action.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import { firstRestrictedChange, requireWholeSource, upsertOf } from '../../rewrite/write/update.ts';
import type { Fetched } from '../read/visibility.ts';
import { pipelinesOf } from './check-content.ts';
import type { Destination, WriteGuard } from './destination.ts';
import { conflict, type ItemResult, missingDocument } from './item-result.ts';

/** A write to an index in which a rule keeps something from the user. */
export interface Guarded extends Item {
  readonly destination: Destination;
  readonly guard: WriteGuard;
  /** The body of an update. */
  readonly update: JsonMap | undefined;
}

/** A write that is ready to be sent, to a name that the user may write. */
export type AllowedItem = Item & { readonly action: { readonly index: AllowedName } };

const PIN = ['if_seq_no', 'if_primary_term'];
/** Options that we carry out: the engine refuses them beside a pin, or would not filter the result. */
const NOT_FORWARDED = [...PIN, 'retry_on_conflict', '_source', 'upsert', 'doc_as_upsert', 'scripted_upsert'];

/** The user's own pin: the `if_seq_no` and `if_primary_term` that the document must still have. */
export function pinOf({ action, update }: Guarded): (string | undefined)[] | undefined {
  const pin = PIN.map((key) => asTexts(update?.get(key) ?? action.options.get(key), key)[0]);
  return pin.some((part) => part !== undefined) ? pin : undefined;
}

/** The engine never sees the user's own pin, and so cannot reject a bad one. */
export function checkPin(write: Guarded): void {
  const { action, update } = write;
  const pin = pinOf(write);
  if (!pin) return;
  if (pin.some((part) => !/^\d+$/.test(part ?? '')))
    throw invalid('[if_seq_no] and [if_primary_term] go together, and are not negative');
  if (!update) return;
  if (upsertOf(update) !== undefined)
    throw invalid('compare and write operations can not be used with upsert');
  if (Number(action.options.get('retry_on_conflict')) > 0)
    throw invalid('compare and write operations can not be retried');
}

/** The refusals that do not depend on the document. */
export function checkGuarded(write: Guarded): void {
  const { action, destination, guard, update } = write;
  // The engine refuses this only when it has no pin, and we are about to add one.
  if (action.operation === 'index' && destination.index.stream && !pinOf(write))
    throw malformed(
      'a document of a data stream can be replaced only with [if_seq_no] and [if_primary_term]',
    );
  if (guard.routing !== undefined && (action.routing ?? guard.routing) !== guard.routing)
    throw malformed(
      `Alias [${action.index}] has a routing of its own, which [${action.routing}] differs from`,
    );
  if (action.options.has('version') || (action.options.get('version_type') ?? 'internal') !== 'internal')
    throw unsupported('a write with [version]', 'use [if_seq_no] and [if_primary_term]');
  if (!update) return;
  if (guard.fields) requireWholeSource(guard.fields);
  requireClear(guard, update);
}

function requireClear({ fields }: WriteGuard, update: JsonMap, found?: Fetched): void {
  const changes = update.get('doc');
  if (!fields || !isMap(changes)) return;
  const path = firstRestrictedChange(fields, changes, found && dig(parseReply(found.body), '_source'));
  if (path !== undefined)
    throw unsupported(
      `an update of [${path}]`,
      'it could change something that you cannot see, so set only fields that you can',
    );
}

/** `found` is undefined for a write that replaces no document, and where the index is yet to be made. */
export function planWrite(write: Guarded, found: Fetched | undefined): AllowedItem | ItemResult {
  const { action, guard, update } = write;
  const { operation, id } = action;
  if (operation === 'create') return itemToSend(write, 'create', write.source, action.options);
  const pin = pinOf(write);
  const required = `required seqNo [${pin?.[0]}], primary term [${pin?.[1]}].`;
  if (found?.state !== 'visible') {
    if (pin && !update) throw conflict(id, `${required} but no document was found`);
    if (operation === 'delete') return missingDocument(guard.name, id ?? '');
    const created = update ? upserted(write, update) : itemToSend(write, 'create', write.source);
    if (found?.state === 'hidden') throw conflict(id, 'document already exists');
    return created;
  }
  const { seqNo = '', primaryTerm = '' } = found;
  if (pin && (pin[0] !== seqNo || pin[1] !== primaryTerm))
    throw conflict(id, `${required} current document has seqNo [${seqNo}] and primary term [${primaryTerm}]`);
  if (operation === 'index' && guard.fields)
    throw unsupported('replacing a document', 'it could erase fields that you cannot see, so use [_update]');
  if (update) requireClear(guard, update, found);
  const options = without(NOT_FORWARDED, action.options)
    .set('if_seq_no', seqNo)
    .set('if_primary_term', primaryTerm);
  const source = update ? Buffer.from(stringify(without(NOT_FORWARDED, update))) : write.source;
  return itemToSend(write, operation, source, options);
}

function upserted(write: Guarded, update: JsonMap): AllowedItem {
  const { action, destination } = write;
  const document = upsertOf(update);
  if (document === undefined)
    throw new Refusal(404, 'document_missing_exception', `[${action.id}]: document missing`);
  if (update.has('script') && asFlag(update.get('scripted_upsert'), 'scripted_upsert'))
    throw unsupported('[scripted_upsert] of a new document', 'give the whole document in [upsert]');
  const options = without(NOT_FORWARDED, action.options);
  if (action.pipeline !== undefined) options.set('pipeline', pipelinesOf(update, destination)[0]);
  return itemToSend(write, 'create', Buffer.from(stringify(document)), options);
}

function itemToSend(
  { action, guard }: Guarded,
  operation: Operation,
  source: Buffer,
  given = without(NOT_FORWARDED, action.options),
): AllowedItem {
  const options = new Map(given);
  // The alias was checked, and its index is now named directly.
  if (action.requiresAlias) options.set('require_alias', false);
  if (guard.routing !== undefined) options.set('routing', guard.routing);
  return { action: { ...action, operation, index: guard.name, options }, source };
}

function without(keys: readonly string[], members: JsonMap): JsonMap {
  return new Map(members.entries().filter(([key]) => !keys.includes(key)));
}

/** A write that needs no guard. */
export function sentTo({ operation, resource: { name } }: Destination, item: Item): AllowedItem {
  const { action, source } = item;
  if (action.operation === operation && isBoundFor(item, name)) return item;
  return { action: { ...action, operation, index: name }, source };
}

const isBoundFor = (item: Item, name: AllowedName): item is AllowedItem => item.action.index === name;
