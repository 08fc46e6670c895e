/** The engine runs the lookups of a stored query as it indexes it, on any index and with no filter. */
import type { Mapping } from '../../catalog/model.ts';
import { isMap, type Json } from '../../common/json.ts';

const FETCHING = new Set(['indexed_shape', 'percolate', 'wrapper', 'lookup', '_index', '_id']);
const known = new WeakMap<Mapping, boolean>();

export function storesQueries(mapping: Mapping): boolean {
  const stores = known.get(mapping) ?? mapping.fields.values().some(({ type }) => type === 'percolator');
  known.set(mapping, stores);
  return stores;
}

/** Looks at the whole document, since a field can be spelled in several ways. */
export function holdsLookup(value: Json): boolean {
  if (Array.isArray(value)) return value.some(holdsLookup);
  if (!isMap(value)) return false;
  return value.entries().some(([key, member]) => {
    const name = key.slice(key.lastIndexOf('.') + 1);
    const isTermsLookup = name === 'terms' && isMap(member) && member.values().some(isMap);
    return isTermsLookup || FETCHING.has(name) || holdsLookup(member);
  });
}
