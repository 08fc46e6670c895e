/** The engine runs the lookups of a stored query as it indexes it, on any index and with no filter. */
import type { Mapping } from '../../catalog/model.ts';
import { isMap, type Json } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { mayBecome, parameterValues } from '../cluster/bodies.ts';

const FETCHING = new Set(['indexed_shape', 'percolate', 'wrapper', 'lookup', '_index', '_id']);

/** Whether the index has a percolator field, or a dynamic template that could give it one. */
export const storesQueries = memoizeWeakly(
  ({ fields, dynamicTemplates }: Mapping): boolean =>
    fields.values().some(({ type }) => type === 'percolator') || mapsQueries(dynamicTemplates),
);

/** Whether a mapping as it was written, or a part of one, could come to hold a percolator field. */
export function mapsQueries(mappings: Json | undefined): boolean {
  return parameterValues(mappings, 'type').some((type) => mayBecome(type, 'percolator'));
}

/**
 * Looks at the whole document, since a field can be spelled in several ways. Dots in a key stand for objects,
 * so a terms lookup may also come as `terms.<field>.index`.
 */
export function holdsLookup(value: Json, isInTerms = false): boolean {
  if (Array.isArray(value)) return value.some((item) => holdsLookup(item, isInTerms));
  if (!isMap(value)) return false;
  return value.entries().some(([key, member]) => {
    const parts = key.split('.');
    const inTerms = isInTerms || parts.includes('terms');
    const isTermsLookup =
      (inTerms && parts.at(-1) === 'index' && !Array.isArray(member)) ||
      (parts.at(-1) === 'terms' && isMap(member) && member.values().some(isMap));
    return isTermsLookup || parts.some((part) => FETCHING.has(part)) || holdsLookup(member, inTerms);
  });
}
