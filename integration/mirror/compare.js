import { isDeepStrictEqual } from 'node:util';

const VOLATILE = new Set(
  'took _shards max_score _score _seq_no _primary_term _scroll_id pit_id creation_time terminated_early profile'.split(
    ' ',
  ),
);

/** The filter wraps a query in others, which give a syntax error another of the parser's two types. */
function kindOf({ type, root_cause = [] }) {
  const types = [type, ...root_cause.map((cause) => cause.type).sort()];
  return [...new Set(types.map((each) => each?.replace('x_content_parse', 'parsing')))];
}

/** Parses a reply without what may differ between two indices. Large numbers keep their text. */
export function comparable(text, prefix) {
  if (text === '') return text;
  return JSON.parse(text.replaceAll(prefix, ''), function (key, value, { source }) {
    if (VOLATILE.has(key)) return undefined;
    // OpenSearch adds an empty `meta` to any aggregation beside one whose query it has simplified.
    if (key === 'meta' && Object.keys(value).length === 0) return undefined;
    if (key === 'error') return kindOf(value);
    return typeof value === 'number' && Math.abs(value) > 2 ** 53 ? source : value;
  });
}

/** A shard can fail while others answer, and the hits then depend on which. */
export const hasFailed = (reply) => reply.error !== undefined || reply._shards?.failed > 0;

/** Where two replies first differ, in a line. */
export function firstDifference(got, wanted, path = '') {
  if (isDeepStrictEqual(got, wanted)) return undefined;
  const areObjects = [got, wanted].every((value) => typeof value === 'object' && value !== null);
  const key =
    areObjects && Array.isArray(got) === Array.isArray(wanted)
      ? Object.keys({ ...got, ...wanted }).find((name) => !isDeepStrictEqual(got[name], wanted[name]))
      : undefined;
  if (key === undefined)
    return `${path}: got ${JSON.stringify(got)}, the copy gave ${JSON.stringify(wanted)}`.slice(0, 500);
  return firstDifference(got[key], wanted[key], `${path}/${key}`);
}

const isEmpty = (value) => typeof value === 'object' && value !== null && Object.keys(value).length === 0;

/** Under `_source.excludes`, the threat model lets an empty list or object of a source be left out. */
export function withoutExcludedEmpties(value, isInSource = false) {
  if (typeof value !== 'object' || value === null) return value;
  const members = Object.entries(value)
    .map(([key, member]) => [key, withoutExcludedEmpties(member, isInSource || key === '_source')])
    .filter(([, member]) => !isInSource || !isEmpty(member));
  return Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members);
}
