import { isDeepStrictEqual } from 'node:util';

const VOLATILE = new Set(
  'took _shards max_score _score _seq_no _primary_term _scroll_id pit_id terminated_early'.split(' '),
);

/** Parses a reply without what may differ between two indices. Large numbers keep their text. */
export function comparable(text, prefix) {
  if (text === '') return text;
  return JSON.parse(text.replaceAll(prefix, ''), function (key, value, { source }) {
    if (VOLATILE.has(key)) return undefined;
    // OpenSearch adds an empty `meta` to any aggregation beside one whose query it has simplified.
    if (key === 'meta' && Object.keys(value).length === 0) return undefined;
    // When `_source.excludes` leaves only hidden fields in a list or an object, we remove it and the engine leaves it empty.
    if (key === '_source')
      return Object.fromEntries(
        Object.entries(value).filter(([, member]) => !['[]', '{}'].includes(JSON.stringify(member))),
      );
    if (key === 'error') return true;
    return typeof value === 'number' && Math.abs(value) > 2 ** 53 ? source : value;
  });
}

/** A shard can fail while others answer, and the hits then depend on which. */
export const hasFailed = (reply) => reply.error !== undefined || reply._shards?.failed > 0;

/** Where two replies first differ, in a line. */
export function firstDifference(got, wanted, path = '') {
  if (isDeepStrictEqual(got, wanted)) return undefined;
  const areObjects = [got, wanted].every((value) => typeof value === 'object' && value !== null);
  if (!areObjects)
    return `${path}: got ${JSON.stringify(got)}, the copy gave ${JSON.stringify(wanted)}`.slice(0, 500);
  const key = Object.keys({ ...got, ...wanted }).find((name) => !isDeepStrictEqual(got[name], wanted[name]));
  return firstDifference(got[key], wanted[key], `${path}/${key}`);
}
