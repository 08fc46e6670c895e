/** What the aggregations that group by terms have in common. */
import { asList, isMap, type Json } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Context } from './context.ts';
import type { Members } from './shape.ts';

export const MAX_TERMS = 10_000;

export const ordersOf = (value: Json | undefined): [string, Json][] =>
  asList(value).flatMap((order) => (isMap(order) ? [...order] : []));
export const isByKey = (order: string): boolean => /^_(key|term)$/.test(order);

/** Keeps OpenSearch from counting the parts into which it has cut a field's values. */
export function countWholeValues(type: string, name: string, members: Members, context: Context): void {
  const { services, access } = context;
  if (!services.traits.aggregatesIndexedParts || !(access.hidesDocuments || context.isMasked(name))) return;
  if (!context.groupsShowing(name, 'presence').some(({ view }) => view.fieldFor(name)?.row.indexesParts))
    return;
  if (type === 'terms') members.set('execution_hint', 'map');
  if (type === 'rare_terms')
    throw unsupported(
      `[rare_terms] on [${name}]`,
      'the engine would list parts of its values, so use [terms]',
    );
}
