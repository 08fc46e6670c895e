import { asList, asText, dig, isMap, type Json, type JsonMap, type JsonOut } from '../../common/json.ts';
import { type Access, anyOf, inIndices } from '../access.ts';

/** The document filter, with the user's time limit counted back from where their query's range ends. */
export function filterWithWindow({ filter, window }: Access, query: Json | undefined): JsonOut | undefined {
  if (!window) return filter;
  const range = endingRange(query, window.field) ?? new Map<string, Json>();
  const upper = ['lte', 'lt'].find((key) => (range.get(key) ?? null) !== null);
  const end = upper === undefined ? 'now' : asText(range.get(upper), upper);
  const start = `${end}${end.startsWith('now') || end.includes('||') ? '' : '||'}-${window.seconds}s`;
  const bounds = {
    // `gt` rounds up as `lte` does, so that `now/y` at the end does not stretch the span.
    [upper === 'lte' && end.includes('/') ? 'gt' : 'gte']: start,
    ...(upper && { [upper]: end, format: range.get('format'), time_zone: range.get('time_zone') }),
  };
  const inTime = anyOf([
    { range: { [window.field]: bounds } },
    { bool: { must_not: inIndices(window.indices) } },
  ]);
  return filter ? { bool: { filter: [filter, inTime] } } : inTime;
}

/** The first range on the field that every hit must lie in. */
function endingRange(query: Json | undefined, field: string): JsonMap | undefined {
  const range = dig(query, 'range', field);
  if (isMap(range) && (range.has('lte') || range.has('lt'))) return range;
  const required = [
    dig(query, 'bool', 'filter'),
    dig(query, 'bool', 'must'),
    dig(query, 'constant_score', 'filter'),
  ];
  return required
    .flatMap(asList)
    .map((clause) => endingRange(clause, field))
    .find((found) => found !== undefined);
}
