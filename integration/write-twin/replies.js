// Sorts out what was refused, and makes the rest of two replies comparable.

import { own, THIS_YEAR } from './names.js';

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

/** A reindex under a rule only creates, and copies no hidden field. docs/concepts/writes.md says when it loses an unmapped key. */
export function asDocumented(operation, { hasRules, hidesFields }) {
  if (operation.kind !== 'reindex' || !hasRules) return operation;
  const { source, dest } = operation.body;
  const excludes = [
    ...(source._source?.excludes ?? []),
    ...(hidesFields ?? []),
    ...(hidesFields?.includes('home.street') ? ['unmapped'] : []),
  ];
  const body = {
    ...operation.body,
    source: hidesFields ? { ...source, _source: { ...source._source, excludes } } : source,
    dest: { ...dest, op_type: 'create' },
  };
  return { ...operation, body };
}

/** What the sidecar refuses to anyone, where the engine would write at most part of it. */
export function isRefusedToAll({ path, parameters = [], body }, { status, error }) {
  // It cannot judge a pipeline that is not there, even for an item that would not have run it.
  if (/^pipeline with id .* does not exist/.test(error?.reason)) return true;
  if (path.endsWith('/..') && status === 400) return true;
  // OpenSearch takes date math in an exclusion for a name, which may then exclude nothing.
  if (/-(%3C|<)/.test(path + JSON.stringify(body)) && error?.type === 'invalid_index_name_exception')
    return true;
  // OpenSearch takes a lone missing name for none if wildcards are off.
  return status === 404 && parameters.some((pair) => pair.join('=') === 'expand_wildcards=none');
}

export const ERRORS_OF_DOCUMENTS = /^(document_missing|version_conflict_engine)_exception$/;
const isDropped = ({ result, _seq_no }) => result === 'noop' && _seq_no === undefined;
const isOfName = (error) =>
  /^(index_not_found|invalid_(index|alias)_name)_exception$/.test(error?.type) ||
  /^(no write index|only write ops)/.test(error?.reason);
const wroteNothing = (outcome) =>
  outcome.error !== undefined || isDropped(outcome) || outcome.created + outcome.updated === 0;

/**
 * The sidecar finds an impossible name first, and under a rule it looks at the document before the engine can find
 * fault with the write itself. Where the twin wrote nothing either, this gives its reply the sidecar's error.
 */
export function withFirstErrors(twinReply, reply, { hasRules }) {
  const [ours, theirs] = [reply, twinReply].map(outcomesOf);
  const comesFirst = (at) => {
    const { status, error = { type: 'document_missing_exception' } } = ours[at] ?? {};
    if (!(status >= 400 && status <= 500 && wroteNothing(theirs[at]))) return false;
    const errors = [error, theirs[at].error];
    if (errors.some(isOfName)) return true;
    return (
      hasRules &&
      theirs[at].total === undefined &&
      !errors.every((each) => ERRORS_OF_DOCUMENTS.test(each?.type))
    );
  };
  if (!twinReply.body.items) return comesFirst(0) ? reply : twinReply;
  const items = twinReply.body.items.map((item, at) =>
    reply.body.items && comesFirst(at) ? reply.body.items[at] : item,
  );
  const errors = items.some((item) => Object.values(item)[0].error);
  return { ...twinReply, body: { ...twinReply.body, items, ...('errors' in twinReply.body && { errors }) } };
}

export function comparable(reply, { hasRules, hidesFields }, isTwin) {
  const text = JSON.stringify(reply, function (key, value) {
    // Times, and the order in which a shard took its writes and its starts.
    if (['took', 'ingest_took', '_seq_no', '_primary_term'].includes(key)) return undefined;
    if (key === 'failures') return value.toSorted((a, b) => orderOf(a).localeCompare(orderOf(b)));
    if (key === '_id' || key === 'id') return ENGINE_MADE_ID.test(value) ? 'made by the engine' : value;
    // Reasons quote uuids and sequence numbers, and the sidecar words its own.
    if (key === 'error' || key === 'cause') return value.type ?? value;
    // The engine is sent the name that was judged, and repeats it.
    if (key === '_index' || key === 'index')
      return value === THIS_YEAR ? own(new Date().getUTCFullYear()) : value;
    // OpenSearch mixes up the documents that a pipeline has dropped or failed, and loses their ids.
    if (key === 'items') return value.map((item) => fateOf(Object.values(item)[0]) ?? item);
    if (key === 'body' && isDropped(value)) return 'dropped';
    if (!hasRules) return value;
    // A delete of what the user cannot see reaches no shard, so it leaves no version to count on from.
    if (key === '_version') return undefined;
    if (this.result === 'not_found' && ['_shards', 'forced_refresh'].includes(key)) return undefined;
    // Writes to one id take turns, and a turn that changes nothing refreshes nothing.
    if (this.result === 'noop' && key === 'forced_refresh') return undefined;
    // An update returns the stored source as the user reads it. The engine's is from before the pipelines ran.
    if (['draft', 'via', 'sealed'].includes(key)) return undefined;
    if (hidesFields && key === 'phone') return isTwin || !`${value}`.startsWith('555-') ? 'masked' : value;
    if (isTwin && hidesFields?.some((path) => path.split('.').at(-1) === key)) return undefined;
    return value;
  });
  return JSON.parse(text);
}

function fateOf(outcome) {
  if (outcome.error?.type === 'fail_processor_exception') return 'failed in a pipeline';
  return isDropped(outcome) ? 'dropped' : undefined;
}

const orderOf = ({ index, id, status }) => `${index} ${ENGINE_MADE_ID.test(id) ? '' : id} ${status}`;
