// Sorts out what was refused, and makes the rest of two replies comparable.
import { SECRET_FIELDS } from './profiles.js';

export const ENGINE_MADE_ID = /^[\w-]{20}$/;

export const outcomesOf = ({ status, body }) =>
  body.items?.map((item) => Object.values(item)[0]) ?? [{ ...body, status }];

/** The operation and its reply without the items that were refused, as told by a flag for each. */
export function withoutRefused(operation, reply, refused) {
  if (!refused.includes(true)) return { operation, reply };
  const keep = (list) => list?.filter((_, at) => !refused[at]);
  const items = keep(reply.body.items);
  const errors = operation.items && keep(outcomesOf(reply)).some(({ error }) => error);
  return {
    operation: { ...operation, items: keep(operation.items), copies: operation.copies && items.length },
    reply: { ...reply, body: { ...reply.body, errors, items } },
  };
}

// The deliberate differences, from here to the end of the file.

/** A reindex under a rule only creates, and copies no hidden field. */
export function asDocumented(operation, { hasRules, hidesFields }) {
  if (operation.kind !== 'reindex' || !hasRules) return operation;
  const { source, dest } = operation.body;
  const excludes = [...(source._source?.excludes ?? []), ...SECRET_FIELDS];
  const body = {
    ...operation.body,
    source: hidesFields ? { ...source, _source: { ...source._source, excludes } } : source,
    dest: { ...dest, op_type: 'create' },
  };
  return { ...operation, body };
}

const ERRORS_OF_CONTENT =
  /^(mapper_parsing|document_parsing|fail_processor|invalid_(index|alias)_name)_exception$/;

/**
 * Under a rule, the sidecar finds a missing document or a stale version before the engine can find fault with the
 * write itself. Where both are wrong, this gives the twin's reply the sidecar's error.
 */
export function withFirstErrors(twinReply, reply, { hasRules }) {
  const [ours, theirs] = [reply, twinReply].map(outcomesOf);
  const comesFirst = (at) =>
    hasRules && [404, 409].includes(ours[at]?.status) && ERRORS_OF_CONTENT.test(theirs[at].error?.type);
  if (!twinReply.body.items) return comesFirst(0) ? reply : twinReply;
  const items = twinReply.body.items.map((item, at) =>
    reply.body.items && comesFirst(at) ? reply.body.items[at] : item,
  );
  return { ...twinReply, body: { ...twinReply.body, items } };
}

export function comparable(reply, { hasRules, hidesFields }, isTwin) {
  const text = JSON.stringify(reply, function (key, value) {
    // Times, and the order in which a shard took its writes.
    if (['took', 'ingest_took', '_seq_no'].includes(key)) return undefined;
    if (key === 'failures') return value.toSorted((a, b) => orderOf(a).localeCompare(orderOf(b)));
    if (key === '_id' || key === 'id') return ENGINE_MADE_ID.test(value) ? 'made by the engine' : value;
    // Reasons quote uuids and sequence numbers, and the sidecar words its own.
    if (key === 'error' || key === 'cause') return value.type ?? value;
    if (!hasRules) return value;
    // A delete of what the user cannot see reaches no shard, so it leaves no version to count on from.
    if (key === '_version') return undefined;
    if (this.result === 'not_found' && ['_shards', '_primary_term', 'forced_refresh'].includes(key))
      return undefined;
    // Writes to one id take turns, and a turn that changes nothing refreshes nothing.
    if (this.result === 'noop' && key === 'forced_refresh') return undefined;
    // An update returns the stored source as the user reads it. The engine's is from before the pipelines ran.
    if (['draft', 'via', 'sealed'].includes(key)) return undefined;
    if (hidesFields && isTwin && ['salary', 'street'].includes(key)) return undefined;
    if (hidesFields && key === 'phone') return isTwin || !`${value}`.startsWith('555-') ? 'masked' : value;
    return value;
  });
  return JSON.parse(text);
}

const orderOf = ({ index, id, status }) => `${index} ${ENGINE_MADE_ID.test(id) ? '' : id} ${status}`;
