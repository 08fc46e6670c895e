/** Aggregations on masked fields. The engine works on the clear values, and the reply filter masks the keys. */
import { asList, asMap, asNumber, asText, type JsonMap } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import type { FieldGroup } from '../access.ts';
import { type Context, sharedMask } from './context.ts';
import { fieldNameIn, type Members, object, type ObjectRule, plain } from './shape.ts';
import { isByKey, MAX_TERMS, ordersOf } from './term-buckets.ts';

/** How to mask the keys of an aggregation's buckets, merge those that become equal, and order them again. */
export interface MaskedBuckets {
  /** The field behind each part of the key. */
  readonly fields: readonly string[];
  readonly size: number;
  readonly minCount: number;
  readonly maxCount?: number;
  /** Absent when a sub-aggregation orders them. */
  readonly byCount?: 'asc' | 'desc';
}

const maskedOptions = object(
  'a masked field',
  plain(`field terms size shard_size order min_doc_count max_doc_count precision execution_hint collect_mode
    show_term_doc_count_error`),
);

interface Position {
  readonly isTop: boolean;
  readonly childTypes: readonly string[];
  readonly pipelines: ReadonlySet<string>;
}

/** Undefined unless this lists the terms of a masked field. */
export function planMaskedBuckets(
  type: string,
  body: JsonMap,
  context: Context,
  { isTop, childTypes, pipelines }: Position,
): { members: Members; buckets: MaskedBuckets } | undefined {
  if (!context.hidesFields || !['terms', 'rare_terms', 'multi_terms'].includes(type)) return undefined;
  const sources =
    type === 'multi_terms' ? asList(body.get('terms')).map((source) => asMap(source, 'terms')) : [body];
  const fields = sources.map((source) => (source.has('field') ? asText(source.get('field'), 'field') : ''));
  const masked = fields.find((name) => context.isMasked(name));
  if (masked === undefined) return undefined;
  const refuse = (what: string, instead: string): never => {
    throw unsupported(`${what} on the masked field [${masked}]`, instead);
  };
  for (const key of ['include', 'exclude', 'missing', 'format', 'script', 'value_type', 'time_zone']) {
    if (sources.some((source) => source.has(key)))
      refuse(`[${key}]`, 'it would act on the clear values, so leave it out');
  }
  if (childTypes.some((child) => pipelines.has(child)))
    refuse('a pipeline under buckets', 'compute it from the reply');
  for (const name of fields.filter((each) => context.isMasked(each))) {
    sharedMask(context.groups, name);
    if (!context.suitsMasks(name, 'aggregates'))
      refuse(
        `[${type}]`,
        'the engine spells its keys otherwise than the source, so group by a plain keyword field',
      );
  }
  const orders = ordersOf(body.get('order'));
  const [by = '_count', direction = type === 'rare_terms' ? 'asc' : 'desc'] = orders[0] ?? [];
  // A last `_key` is only the usual tie-break, which we apply to the masked keys.
  if (
    isByKey(by) ||
    orders.slice(1).some(([key, way]) => isByKey(key) && (by !== '_count' || way !== 'asc'))
  ) {
    refuse('ordering by key', 'order by count');
  }

  const members = maskedOptions(body, context);
  const sent = fields.map((name) => context.name(name, context.isMasked(name) ? 'presence' : 'values'));
  const terms = sent.map((field) => ({ field }));
  if (type === 'multi_terms') members.set('terms', terms);
  else members.set('field', sent[0]);
  const number = (key: string, absent: number): number =>
    body.has(key) ? asNumber(body.get(key), key) : absent;
  const byCount =
    by !== '_count' ? undefined : asText(direction, 'order').toLowerCase() === 'asc' ? 'asc' : 'desc';
  if (type === 'rare_terms') {
    const maxCount = number('max_doc_count', 1);
    return { members, buckets: { fields, size: MAX_TERMS * 10, minCount: 1, maxCount, byCount } };
  }
  const [size, minCount] = [number('size', 10), Math.trunc(number('min_doc_count', 1))];
  // The engine breaks ties by the clear key and does not know which keys merge, so we take more and cut here.
  if (byCount && size > 0) {
    members.set('size', Math.max(size, isTop && childTypes.length === 0 ? MAX_TERMS / 2 : 100));
    members.set('min_doc_count', Math.min(minCount, 1));
  }
  return { members, buckets: { fields, size, minCount, byCount } };
}

/** Counting a masked field's values shows none of them. `missing` would test a guess, and a script sees them. */
export function rewriteCount(type: string, body: JsonMap, rule: ObjectRule, context: Context): Members {
  const name = fieldNameIn(body.get('field'));
  if (name === undefined || !context.isMasked(name)) return rule(body, context);
  // With different masks, a count of distinct values would reveal which values two indices have in common.
  if (type === 'cardinality') sharedMask(context.groups, name);
  const hasParts = ({ view }: FieldGroup): boolean =>
    typeof view.visibility(name) === 'object' &&
    view.spelling(name, 'aggregates') === 'other' &&
    !view.fieldFor(name)?.row.holdsNoText;
  if (type !== 'missing' && context.groups.some(hasParts))
    throw unsupported(
      `[${type}] on the masked field [${name}]`,
      'it would count the words or parts of its values, so count a plain keyword field',
    );
  if (body.has('missing') || body.has('script'))
    throw unsupported(`[missing] or a script on the masked field [${name}]`, 'leave it out');
  const rest = new Map(body);
  rest.delete('field');
  return rule(rest, context).set('field', context.name(name, 'presence'));
}
