/** `min_doc_count: 0` and significance read every document of a shard. This limits them to the visible ones. */
import type { MappedField } from '../../catalog/model.ts';
import { ancestorsOf } from '../../common/field-paths.ts';
import { asList, asText, dig, type Json, type JsonOut } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import type { FieldGroup } from '../access.ts';
import { standIn } from '../stand-in.ts';
import type { Context } from './context.ts';
import { type Members, withFilter } from './shape.ts';
import { isByKey, MAX_TERMS, ordersOf } from './term-buckets.ts';

/** The aggregations whose buckets exist on every shard, whatever its documents. */
const ON_EVERY_SHARD =
  /^(filters?|(reverse_)?nested|global|children|parent|missing|sampler|(date_|ip_)?range)$/;
/** The aggregations that add no empty bucket of their own, in which OpenSearch would ignore a `background_filter`. */
const MAKES_UP_NO_BUCKET = /^(filters?|global|missing|sampler|terms)$/;

/**
 * A shard returns an empty bucket even for a term that it has only in hidden documents. That reveals nothing as
 * long as the shard with the visible document answers too. Added to a search, this stops the engine from skipping
 * shards.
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
  // To list its terms, the engine reads a runtime field in nested and deleted documents too, and fails on those
  // that have no source. That failure would reveal them.
  const isRuntime =
    typeof name === 'string' && context.groups.some(({ view }) => view.resolve(name)?.isRuntime);
  if (isRuntime && (context.access.hidesDocuments || hidesNestedObjects(context)))
    throw unsupported('[min_doc_count: 0] on a runtime field', 'use 1');
  if (context.filter === undefined) return members;
  const isOwn = [...context.state.defined.values()].some(({ sent }) => sent === name);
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
  if (!readsKeysBack(name, members, context))
    throw unsupported(`[min_doc_count: 0] with these types or formats of [${name}]`, 'use 1');
  const listing = new Map(
    [...members].filter(([key]) =>
      ['field', 'time_zone', 'include', 'exclude', 'value_type', 'missing'].includes(key),
    ),
  );
  const { keys, isWhole, shards } = listTerms(name, listing.set('size', MAX_TERMS), context);
  if (!isWhole)
    throw unsupported(
      `[min_doc_count: 0] on more than ${MAX_TERMS} terms`,
      'narrow it with [include], or use 1',
    );
  // A parent bucket that exists on only some shards gets its empty buckets from those shards. Which terms appear
  // would reveal what their hidden documents hold.
  const isSpread = dig(shards, 'total') !== 1;
  if (isSpread && !parents.every((parent) => ON_EVERY_SHARD.test(parent)))
    throw unsupported('[min_doc_count: 0] below other terms or a histogram, on several shards,', 'use 1');
  // With global ordinals, a keyword always gets a bucket for `missing`, so allow it. Otherwise that bucket appears
  // only if some document lacks the field, which could be a hidden one.
  const missing = members.get('missing') as Json | undefined;
  const hasOrdinals =
    members.get('execution_hint') !== 'map' &&
    context.groups.every(
      ({ view }) => view.resolve(name)?.type === 'keyword' && !view.resolve(name)?.isRuntime,
    );
  if (missing !== undefined && hasOrdinals && !members.has('include') && !members.has('exclude'))
    keys.push(asText(missing, 'missing'));
  // The engine ignores an empty `include`.
  if (keys.length === 0) return members.set('min_doc_count', 1);
  context.state.needsEveryShard ||= isSpread;
  // Unless the order is by key or by falling count, one shard could return a term's empty bucket while the shard
  // with its documents cuts it off. That would reveal a hidden document, so each shard returns all terms.
  const [[by, direction] = ['_key']] = ordersOf(members.get('order') as Json);
  if (isSpread && !isByKey(by) && !(by === '_count' && direction === 'desc'))
    members.set('shard_size', keys.length + 1);
  members.delete('exclude');
  return members.set('include', keys);
}

/**
 * Whether a listed key, sent back in `include`, means the same value in each index. If not, `7.5` could let a
 * hidden `7` through.
 */
function readsKeysBack(name: string, members: Members, context: Context): boolean {
  const fields = context.groupsShowing(name, 'values').flatMap(({ view }) => view.fieldFor(name) ?? []);
  const isPrintedInFull = ({ type, definition }: MappedField): boolean =>
    type !== 'date_nanos' && !definition.has('format') && !definition.has('print_format');
  return (
    !members.has('format') &&
    new Set(fields.map(({ type }) => type)).size <= 1 &&
    fields.every(isPrintedInFull)
  );
}

/** Scores terms against the visible documents alone. */
export function withVisibleBackground(
  type: string,
  members: Members,
  context: Context,
  parents: readonly string[],
): Members {
  // The size of the background counts every nested object, which neither a filter nor a stand-in can put right.
  if (hidesNestedObjects(context))
    throw unsupported(`[${type}] on an index with nested objects`, 'use [terms]');
  if (context.filter === undefined) return members;
  if (parents.includes('nested')) throw unsupported(`[${type}] under [nested]`, 'use [terms]');
  if (context.services.traits.mayIgnoreBackgroundFilter) {
    const parent = parents.find((each) => !MAKES_UP_NO_BUCKET.test(each));
    if (parent) throw unsupported(`[${type}] under [${parent}]`, 'put it under [filters] or [terms]');
    if (type === 'significant_terms') members.set('execution_hint', 'map');
  }
  return withFilter(members, context, 'background_filter');
}

function hidesNestedObjects({ groups, access }: Context): boolean {
  const hides = ({ view }: FieldGroup): boolean =>
    view.mapping.fields.keys().some((path) => {
      const object = view.objectAt(path);
      return object?.type === 'nested' && (access.hidesDocuments || view.verdict(object) === 'hidden');
    });
  return groups.some(hides);
}

/** Lists the terms of a field with a search of our own, under the user's document filter. */
export function listTerms(
  name: string,
  options: JsonOut,
  context: Context,
  filter = context.filter,
): { keys: string[]; isWhole: boolean; shards: Json | undefined } {
  const paths = ancestorsOf(name)
    .filter((path) => context.groupsShowing(path, 'objects').some(({ view }) => view.isNested(path)))
    .map((path) => context.name(path, 'objects'));
  const it = paths.reduceRight<JsonOut>((inner, path) => ({ nested: { path }, aggs: { it: inner } }), {
    terms: options,
  });
  const reply = context.services.search({ size: 0, query: { bool: { filter } }, aggs: { it } });
  const found = dig(reply, 'aggregations', 'it', ...paths.map(() => 'it'));
  return {
    keys: asList(dig(found, 'buckets')).map((bucket) =>
      asText(dig(bucket, 'key_as_string') ?? dig(bucket, 'key'), 'key'),
    ),
    isWhole: (dig(found, 'sum_other_doc_count') ?? 0) === 0,
    shards: dig(reply, '_shards'),
  };
}
