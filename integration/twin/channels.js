// All that may differ between twins. Each row is either not data at all, or a channel of the threat model.
// The generators keep clear of its other channels: see `hasScores`, `freeId` and `liked`.
import { leavesOf } from '../generate/visibility.js';

const keys = (names) => (key) => names.split(' ').includes(key);

const EXEMPTIONS = [
  { channel: 'timing', covers: keys('took took_in_millis creation_date creation_time') },
  { channel: '`_seq_no` values', covers: keys('_seq_no') },
  // OpenSearch stops early, and says so, where it can count a segment's matches without visiting them.
  { channel: 'roughly how many documents are hidden', covers: keys('terminated_early') },
  { channel: 'scores', covers: (key, _, { hasScores }) => !hasScores && keys('_score max_score')(key) },
  // OpenSearch adds an empty `meta` where it simplified a query, and takes it from whichever shard answers first.
  { channel: 'timing', covers: (key, value) => key === 'meta' && JSON.stringify(value) === '{}' },
  { channel: 'none: random ids', covers: keys('uuid index_uuid allocation_id _scroll_id pit_id') },
  { channel: 'none: random ids', covers: (key, value) => /^_?id$/.test(key) && value?.length >= 20 },
];

/** In a point in time, Elasticsearch ends each hit's sort values with its `_shard_doc`. */
const endsWithShardDoc = (key, value, { route }) =>
  key === 'sort' && route.endsWith('/_pit') && value.at?.(-2) !== undefined;

/** Doc values come in the order of a masked field's clear values. */
const listsDocValues = (key, value, { steps }) =>
  key === 'fields' && value?.constructor === Object && JSON.stringify(steps).includes('docvalue_fields');
const inOrder = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, values.toSorted?.() ?? values]));

/** In a rebuilt source, hidden neighbours decide on brackets and dots. Its paths and values are what counts. */
const byPath = (source) => Object.groupBy(leavesOf(source), ([path]) => path);

const asks = ({ steps }, pattern) => pattern.test(JSON.stringify(steps));
const names = ({ steps }, paths, key = '') =>
  paths.some((path) => JSON.stringify(steps).includes(`${key}"${path}"`));

/** After each of these, the other twin may give another reply altogether. It is still searched for hidden values. */
const OPENINGS = {
  'an index has mapped a hidden field': (text, request) =>
    text.includes('which you see in only some of these indices') ||
    (/"(failures|failed_shards)":/.test(text) && names(request, request.facts.restrictedDynamic, '"field":')),
  'an update would erase a hidden value': (text) =>
    text.includes('it could change something that you cannot see'),
  'a rebuilt source has dotted a flattened key, which is then no object': (text, request) =>
    asks(request, /"(fields|highlight)":/) &&
    request.facts.rebuiltKeys.some((key) => text.includes(`"${key}":[{`) || text.includes(`"${key}":["{`)),
  'totals for `exists` on text without a word': (_, request) =>
    request.facts.isOpenSearch && asks(request, /exists[^,]*_2gram/),
  "none: OpenSearch gives a constant's doc value as the name of its index, which differs between twins": (
    _,
    request,
  ) =>
    request.facts.isOpenSearch &&
    request.facts.restrictedConstants.length > 0 &&
    asks(request, /docvalue_fields|"aggs"/),
};

export const opensChannel = ({ text }, request) =>
  Object.values(OPENINGS).some((opens) => opens(text, request));

/** A sum's last digits depend on the order in which segments and shards are added up. */
const rounded = (number) => (Number.isInteger(number) ? number : Number(number.toPrecision(13)));

/** Errors quote the uuids of indices, the ids of search contexts, and `_seq_no` values. */
const withoutIds = (text) =>
  text.replace(/\/[\w-]{22}\]|\[[\w-]{22}\]|id '[\w-]{20}'|seqNo \[\d+\]|@[0-9a-f]{6,8}\b/g, '[id]');

/** Shards are asked in the order of their least sort value, and fail in that order. The first speaks for the rest. */
function inAnyOrder(holder) {
  const sorted = (list) => list.map((item) => JSON.stringify({ ...item, shard: undefined })).sort();
  const { failures, failed_shards: failed, root_cause: causes } = holder;
  if (failures && holder.failed > 1) return { ...holder, failures: sorted(failures) };
  if (!failed) return holder;
  return {
    ...holder,
    failed_shards: sorted(failed),
    root_cause: causes && sorted(causes),
    caused_by: undefined,
  };
}

export function comparable(text, request) {
  try {
    return JSON.parse(text, (key, value) => {
      if (EXEMPTIONS.some(({ covers }) => covers(key, value, request))) return undefined;
      if (endsWithShardDoc(key, value, request)) return value.slice(0, -1);
      const isSource = key === '_source' || (key === '' && request.route.includes('/_source/'));
      if (isSource && request.facts.isRebuilt) return byPath(value);
      if (listsDocValues(key, value, request)) return inOrder(value);
      if ((key === '_shards' || key === 'error') && value?.constructor === Object) return inAnyOrder(value);
      if (typeof value === 'number') return rounded(value);
      return (key === 'reason' || key === 'error') && typeof value === 'string' ? withoutIds(value) : value;
    });
  } catch {
    return text;
  }
}
