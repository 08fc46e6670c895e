/** Bucket keys are field values: of hidden documents when a bucket may be empty, and clear when masked. */
import { ancestorsOf } from '../../common/field-paths.ts';
import {
  asList,
  asMap,
  asNumber,
  asText,
  dig,
  isMap,
  type Json,
  type JsonMap,
  type JsonOut,
} from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { inIndices } from '../sight.ts';
import { standIn } from '../stand-in.ts';
import { type Context, sharedMask } from './context.ts';
import { keep, type Members, object, plain } from './shape.ts';

const MAX_TERMS = 10_000;
const ON_EVERY_SHARD =
  /^(filters?|(reverse_)?nested|global|children|parent|missing|sampler|(date_|ip_)?range)$/;

/**
 * An empty bucket comes from any shard that has the term, also in a hidden document. That tells nothing as long as
 * the shard with the visible one answers too. With this at the top of a search, the engine skips no shard.
 */
export const EVERY_SHARD = { terms: { field: standIn(''), min_doc_count: 0 } };

/** Lists the terms of the visible documents first, and allows buckets for those alone. */
export function withVisibleTerms(
  type: string,
  members: Members,
  context: Context,
  parents: readonly string[],
): Members {
  const name = members.get('field');
  const isOwn = [...context.findings.defined.values()].some(({ sent }) => sent === name);
  if (
    type !== 'terms' ||
    typeof name !== 'string' ||
    members.has('script') ||
    isOwn ||
    context.isMasked(name)
  ) {
    throw unsupported(
      `[min_doc_count: 0] in this [${type}]`,
      'it would list terms of documents that you cannot see, so use 1',
    );
  }
  const listing = new Map(
    [...members].filter(([key]) =>
      ['field', 'format', 'time_zone', 'include', 'exclude', 'value_type', 'missing'].includes(key),
    ),
  );
  const { keys, isWhole, shards } = listTerms(name, listing.set('size', MAX_TERMS), context);
  if (!isWhole)
    throw unsupported(
      `[min_doc_count: 0] on more than ${MAX_TERMS} terms`,
      'narrow it with [include], or use 1',
    );
  // A bucket that only some shards have gets the empty buckets of those, which tell what their hidden documents hold.
  const isSpread = dig(shards, 'total') !== 1;
  if (isSpread && !parents.every((parent) => ON_EVERY_SHARD.test(parent)))
    throw unsupported('[min_doc_count: 0] below other terms or a histogram, on several shards,', 'use 1');
  // A keyword's ordinals always hold the missing value. Elsewhere it would come from hidden documents.
  const missing = members.get('missing') as Json | undefined;
  const hasOrdinals =
    members.get('execution_hint') !== 'map' &&
    context.groups.every(
      ({ view }) => view.resolve(name)?.type === 'keyword' && !view.resolve(name)?.isRuntime,
    );
  if (missing !== undefined && hasOrdinals && !members.has('include') && !members.has('exclude'))
    keys.push(asText(missing, 'missing'));
  // An empty `include` is no limit.
  if (keys.length === 0) return members.set('min_doc_count', 1);
  context.findings.needsEveryShard ||= isSpread;
  // Under such an order, a shard's empty bucket could stand for one that another shard has cut off.
  const [[by, direction] = ['_key']] = ordersOf(members.get('order') as Json);
  if (isSpread && !isByKey(by) && !(by === '_count' && direction === 'desc'))
    members.set('shard_size', keys.length + 1);
  members.delete('exclude');
  return members.set('include', keys);
}

const ordersOf = (value: Json | undefined): [string, Json][] =>
  asList(value).flatMap((order) => (isMap(order) ? [...order] : []));
const isByKey = (order: string): boolean => /^_(key|term)$/.test(order);

/** Keeps OpenSearch from counting the parts into which it has cut a field's values. */
export function countWholeValues(type: string, name: string, members: Members, context: Context): void {
  const { outside, sight } = context;
  if (outside.product !== 'opensearch' || !(sight.hidesDocuments || context.isMasked(name))) return;
  if (!context.groupsShowing(name, 'presence').some(({ view }) => view.holderOf(name)?.row.indexesParts))
    return;
  if (type === 'terms') members.set('execution_hint', 'map');
  if (type === 'rare_terms')
    throw unsupported(
      `[rare_terms] on [${name}]`,
      'the engine would list parts of its values, so use [terms]',
    );
}

function listTerms(
  name: string,
  options: JsonOut,
  context: Context,
  filter = context.filter,
): { keys: string[]; isWhole: boolean; shards: Json | undefined } {
  const paths = ancestorsOf(name)
    .filter((path) =>
      context.groupsShowing(path, 'objects').some(({ view }) => view.objectAt(path)?.type === 'nested'),
    )
    .map((path) => context.name(path, 'objects'));
  const it = paths.reduceRight<JsonOut>((inner, path) => ({ nested: { path }, aggs: { it: inner } }), {
    terms: options,
  });
  const reply = context.outside.search({ size: 0, query: { bool: { filter } }, aggs: { it } });
  const found = dig(reply, 'aggregations', 'it', ...paths.map(() => 'it'));
  return {
    keys: asList(dig(found, 'buckets')).map((bucket) =>
      asText(dig(bucket, 'key_as_string') ?? dig(bucket, 'key'), 'key'),
    ),
    isWhole: (dig(found, 'sum_other_doc_count') ?? 0) === 0,
    shards: dig(reply, '_shards'),
  };
}

interface Enumeration {
  readonly name: string;
  readonly prefix: string;
  readonly after: string | undefined;
  readonly size: number;
  readonly ignoresCase: boolean;
  /** The engine uses it to skip whole shards. Here it selects documents, which is what callers mean by it. */
  readonly within: JsonOut | undefined;
}

/** The reply to a `_terms_enum`, from the visible documents of the indices where the field is a clear keyword. */
export function enumerateTerms(
  context: Context,
  { name, prefix, after, size, ignoresCase, within }: Enumeration,
): JsonOut {
  const groups = context.groupsShowing(name, 'values').filter(({ view }) => !view.isContainer(name));
  const types = groups.map(({ view }) => view.resolve(name)?.type);
  if (types.some((type) => type === 'ip' || type === 'version'))
    throw unsupported(`[_terms_enum] on [${name}]`, 'use a terms aggregation');
  const indices = groups
    .filter((_, at) => types[at]?.endsWith('keyword') ?? true)
    .flatMap((group) => group.indices);
  const literal = (letter: string): string =>
    /[a-z]/i.test(letter)
      ? `[${ignoresCase ? letter.toLowerCase() + letter.toUpperCase() : letter}]`
      : /\w/.test(letter)
        ? letter
        : `\\${letter}`;
  const field = indices.length > 0 ? name : standIn(name);
  const options = {
    field,
    include: `${[...prefix].map(literal).join('')}.*`,
    order: { _key: 'asc' },
    size: after === undefined ? size : MAX_TERMS,
  };
  const filter = [inIndices(indices), context.filter, within].filter((part) => part !== undefined);
  const { keys, isWhole, shards } = listTerms(name, options, context, filter);
  const later =
    after === undefined
      ? keys
      : keys.filter((key) => Buffer.compare(Buffer.from(key), Buffer.from(after)) > 0);
  const counts = { total: dig(shards, 'total'), successful: dig(shards, 'successful'), failed: 0 };
  return { _shards: counts, terms: later.slice(0, size), complete: isWhole || later.length >= size };
}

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

const maskedOptions = object('a masked field', {
  ...plain(
    'field terms size shard_size order min_doc_count max_doc_count precision execution_hint collect_mode',
  ),
  show_term_doc_count_error: keep,
});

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
  if (type === 'multi_terms')
    members.set(
      'terms',
      sent.map((field) => ({ field })),
    );
  else members.set('field', sent[0]);
  const number = (key: string, absent: number): number =>
    body.has(key) ? asNumber(body.get(key), key) : absent;
  const byCount =
    by !== '_count' ? undefined : asText(direction, 'order').toLowerCase() === 'asc' ? 'asc' : 'desc';
  if (type === 'rare_terms') {
    return {
      members,
      buckets: { fields, size: MAX_TERMS * 10, minCount: 1, maxCount: number('max_doc_count', 1), byCount },
    };
  }
  const [size, minCount] = [number('size', 10), Math.trunc(number('min_doc_count', 1))];
  // The engine breaks ties by the clear key and does not know which keys merge, so we take more and cut here.
  if (byCount && size > 0) {
    members.set('size', Math.max(size, isTop && childTypes.length === 0 ? MAX_TERMS / 2 : 100));
    members.set('min_doc_count', Math.min(minCount, 1));
  }
  return { members, buckets: { fields, size, minCount, byCount } };
}
