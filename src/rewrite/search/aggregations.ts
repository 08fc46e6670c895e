/** Every aggregation type of both engines, as rows. A type or a key without a row is refused. */
import { asMap, asText, isMap, type Json, type JsonMap, type JsonOut } from '../../common/json.ts';
import { words } from '../../common/lists.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import { inIndices } from '../access.ts';
import { INSERTED, type Step, withPaths } from './aggregation-steps.ts';
import { type Context, DiffersByIndex } from './context.ts';
import { FETCH_RULES, sort } from './fetch.ts';
import { requireLikeTypes } from './fetched-names.ts';
import { requireSpelling } from './field-lists.ts';
import { planMaskedBuckets, rewriteCount } from './masked-buckets.ts';
import { query, requireJoins } from './query.ts';
import { scriptOnHits } from './script.ts';
import { requireIndexed } from './scripted-fields.ts';
import {
  field,
  fieldNameIn,
  keep,
  labelled,
  type Members,
  nestedPath,
  object,
  type ObjectRule,
  oneOrMany,
  plain,
  type Rule,
  sourceField,
} from './shape.ts';
import { countWholeValues } from './term-buckets.ts';
import { EVERY_SHARD, withVisibleBackground, withVisibleTerms } from './visible-terms.ts';

const VALUE_KEYS = { ...plain('missing format time_zone value_type'), field, script: scriptOnHits };
const valueSource = object('value source', {
  ...VALUE_KEYS,
  ...plain(`order missing_bucket missing_order interval calendar_interval fixed_interval offset precision bounds
    include exclude`),
  filter: query,
});
const queries: Rule = (value, context) =>
  (Array.isArray(value) ? oneOrMany(query) : labelled(query))(value, context);
const TERM_KEYS = `size shard_size min_doc_count shard_min_doc_count order include exclude execution_hint collect_mode
  show_term_doc_count_error`;
const SIGNIFICANCE_KEYS = `${TERM_KEYS} jlh mutual_information chi_square gnd percentage p_value script_heuristic
  filter_duplicate_text`;

function rows(
  types: string,
  keys: string,
  rules: Readonly<Record<string, Rule>> = VALUE_KEYS,
): [string, ObjectRule][] {
  return words(types).map((type) => [type, object(type, { ...(keys ? plain(keys) : {}), ...rules })]);
}

/** These give nothing for a document without the field, so they can be kept off the indices that hide it. */
const OF_VALUES = new Map([
  ...rows('avg sum min max stats value_count geo_centroid cartesian_centroid cartesian_bounds', ''),
  ...rows('extended_stats', 'sigma'),
  ...rows('string_stats', 'show_distribution'),
  ...rows('cardinality', 'precision_threshold execution_hint rehash'),
  ...rows('percentiles percentile_ranks', 'percents values keyed tdigest hdr'),
  ...rows('boxplot median_absolute_deviation', 'compression execution_hint'),
  ...rows('geo_bounds', 'wrap_longitude'),
  ...rows('terms counted_terms', TERM_KEYS),
  ...rows('rare_terms', 'max_doc_count precision include exclude'),
  ...rows(
    'histogram date_histogram',
    'interval calendar_interval fixed_interval offset keyed min_doc_count order extended_bounds hard_bounds',
  ),
  ...rows(
    'auto_date_histogram variable_width_histogram',
    'buckets minimum_interval shard_size initial_buffer',
  ),
  ...rows('range date_range ip_range geo_distance', 'ranges keyed origin unit distance_type'),
  ...rows('ip_prefix', 'prefix_length is_ipv6 append_prefix_length keyed min_doc_count'),
  ...rows('geohash_grid geotile_grid geohex_grid', 'precision size shard_size bounds'),
  ...rows(
    'categorize_text',
    `size shard_size min_doc_count shard_min_doc_count similarity_threshold max_unique_tokens
    max_matched_tokens categorization_filters categorization_analyzer`,
  ),
]);

const fields = oneOrMany(field);
const OTHERS = new Map([
  ...rows('missing', ''),
  ...rows('rate', 'unit mode'),
  ...rows('diversified_sampler', 'shard_size max_docs_per_value execution_hint'),
  ...rows('significant_terms', SIGNIFICANCE_KEYS, { ...VALUE_KEYS, background_filter: query }),
  ...rows('significant_text', SIGNIFICANCE_KEYS, {
    ...VALUE_KEYS,
    field: sourceField,
    source_fields: oneOrMany(sourceField),
    background_filter: query,
  }),
  ...rows('multi_terms', TERM_KEYS, { terms: oneOrMany(valueSource) }),
  ...rows('composite', 'size after', { sources: oneOrMany(labelled(labelled(compositeSource))) }),
  ...rows('weighted_avg', 'format value_type', { value: valueSource, weight: valueSource }),
  ...rows('t_test', 'type tails', { a: valueSource, b: valueSource }),
  ...rows('geo_line', 'include_sort sort_order size', { point: valueSource, sort: valueSource }),
  ...rows('top_metrics', 'size', { metrics: oneOrMany(valueSource), sort }),
  ...rows('matrix_stats', 'mode', {
    fields,
    missing: (value, context) =>
      new Map([...asMap(value, 'missing')].map(([name, fill]) => [context.name(name), fill])),
  }),
  ...rows('frequent_item_sets frequent_items', 'minimum_set_size minimum_support size execution_hint', {
    fields: oneOrMany(valueSource),
    filter: query,
  }),
  ...rows('scripted_metric', 'params', {
    map_script: scriptOnHits,
    init_script: keep,
    combine_script: keep,
    reduce_script: keep,
  }),
  ...rows('top_hits', '', FETCH_RULES),
  ...rows('filters adjacency_matrix', 'other_bucket other_bucket_key keyed separator', { filters: queries }),
  ...rows('nested reverse_nested', '', { path: nestedPath }),
  ...rows('global children parent', 'type', {}),
  ...rows('sampler random_sampler', 'shard_size probability seed shard_seed', {}),
  ...rows('time_series', 'keyed size', {}),
]);

/** These read the results of other aggregations, and never a document. */
const PIPELINES = new Set(
  words(`avg_bucket sum_bucket min_bucket max_bucket stats_bucket extended_stats_bucket percentiles_bucket bucket_script
    bucket_selector bucket_sort bucket_correlation bucket_count_ks_test change_point cumulative_cardinality
    cumulative_sum derivative inference moving_avg moving_fn moving_percentiles normalize serial_diff`),
);
export const AGGREGATION_TYPES: readonly string[] = [
  ...OF_VALUES.keys(),
  ...OTHERS.keys(),
  ...PIPELINES,
  'filter',
];

const OUTSIDE_THE_QUERY = new Set(['global', 'children', 'parent']);
const COUNTS_ONLY = new Set(['value_count', 'cardinality', 'missing']);
const LISTS_NAMES = new Set(['top_metrics', 'matrix_stats', 'frequent_item_sets', 'frequent_items']);

function compositeSource(value: Json, context: Context): JsonOut {
  const name = fieldNameIn(asMap(value, 'sources').get('field'));
  if (name !== undefined && context.isMasked(name)) {
    throw unsupported(
      `[composite] on the masked field [${name}]`,
      'its pages follow the clear values, so use [terms]',
    );
  }
  if (name !== undefined) context.requireOwnTerms(name, '[composite]');
  return valueSource(value, context);
}

interface Level {
  readonly aggregations: Members;
  readonly steps: Step[];
}

export function rewriteAggregations(value: Json, context: Context, parents: readonly string[] = []): Level {
  const aggregations: Members = new Map();
  const steps: Step[] = [];
  const parsed = [...asMap(value, 'aggregations')].map(([name, definition]) => parse(name, definition));
  for (const aggregation of parsed) {
    const rewritten = PIPELINES.has(aggregation.type) ? undefined : rewriteOne(aggregation, context, parents);
    aggregations.set(aggregation.name, rewritten?.definition);
    if (rewritten?.step) steps.push(rewritten.step);
  }
  // Pipelines come last, since their paths lead through the others.
  for (const { name, type, body, meta, children } of parsed.filter((each) => PIPELINES.has(each.type))) {
    if (children) throw malformed(`Aggregator [${name}] of type [${type}] cannot accept sub-aggregations`);
    const members: Members = new Map(body);
    if (body.has('buckets_path'))
      members.set('buckets_path', withPaths(body.get('buckets_path'), steps, 'values'));
    if (type === 'bucket_sort' && body.has('sort'))
      members.set('sort', withPaths(body.get('sort'), steps, 'keys'));
    aggregations.set(name, { [type]: members, meta });
  }
  if (parents.length === 0 && context.state.needsEveryShard) {
    aggregations.set(INSERTED, EVERY_SHARD);
    steps.push({ name: INSERTED, needsEveryShard: true });
  }
  return { aggregations, steps };
}

interface Aggregation {
  readonly name: string;
  readonly type: string;
  readonly body: JsonMap;
  readonly meta: Json | undefined;
  readonly children: Json | undefined;
}

function parse(name: string, definition: Json): Aggregation {
  const members = asMap(definition, name);
  const [type, other] = [...members.keys()].filter((key) => !['aggs', 'aggregations', 'meta'].includes(key));
  if (type === undefined || other !== undefined || (members.has('aggs') && members.has('aggregations'))) {
    throw malformed(
      `the aggregation [${name}] must have one type and one set of sub-aggregations`,
      'parsing_exception',
    );
  }
  if (name === INSERTED) throw malformed(`the aggregation name [${INSERTED}] is reserved`);
  const children = members.get('aggs') ?? members.get('aggregations');
  return { name, type, body: asMap(members.get(type), type), meta: members.get('meta'), children };
}

function rewriteOne(
  aggregation: Aggregation,
  context: Context,
  parents: readonly string[],
): { definition: JsonOut; step?: Step } {
  try {
    return rewriteIn(aggregation, context, parents);
  } catch (error) {
    const { type, body } = aggregation;
    const isOwnField = error instanceof DiffersByIndex && error.field === fieldNameIn(body.get('field'));
    if (!isOwnField || !OF_VALUES.has(type) || body.has('missing') || listsEmptyBuckets(aggregation))
      throw error;
    const use = context.isMasked(error.field) && takesMasked(type) ? 'presence' : 'values';
    const groups = context.groupsShowing(error.field, use);
    if (groups.length === context.groups.length) throw error;
    requireLikeTypes(error.field, use, context);
    const { definition, step } = rewriteIn(aggregation, context.with({ groups }), parents);
    const filter = inIndices(groups.flatMap(({ indices }) => indices));
    return {
      definition: { filter, aggs: { [INSERTED]: definition } },
      step: { ...step, name: aggregation.name, unwrap: 'inner' },
    };
  }
}

function takesMasked(type: string): boolean {
  return COUNTS_ONLY.has(type) || type === 'terms' || type === 'rare_terms';
}

/** The engines read `0.9` as 0. */
function listsEmptyBuckets({ type, body }: Aggregation): boolean {
  const least = body.get('min_doc_count');
  return (
    /terms|significant/.test(type) && least !== undefined && !(Number(asText(least, 'min_doc_count')) >= 1)
  );
}

function rewriteIn(
  aggregation: Aggregation,
  context: Context,
  parents: readonly string[],
): { definition: JsonOut; step?: Step } {
  const { name, type, body, meta } = aggregation;
  const below =
    aggregation.children === undefined
      ? undefined
      : rewriteAggregations(
          aggregation.children,
          type === 'nested' ? context.with({ isNested: true }) : context,
          [...parents, type],
        );
  const children = below?.steps.length ? below.steps : undefined;
  if (type === 'filter') {
    return {
      definition: { filter: query(body, context), meta, aggs: below?.aggregations },
      step: children && { name, children },
    };
  }
  const rule = OF_VALUES.get(type) ?? OTHERS.get(type);
  if (!rule) throw malformed(`Unknown aggregation type [${type}]`, 'parsing_exception');
  if (type === 'children' || type === 'parent') requireJoins(type, context);
  if (type === 'time_series' && context.hidesFields)
    throw unsupported('[time_series]', 'group by its dimensions with [terms]');

  const childTypes = [...(isMap(aggregation.children) ? aggregation.children : [])].map(
    (child) => parse(...child).type,
  );
  const masked = planMaskedBuckets(type, body, context, {
    isTop: parents.length === 0,
    childTypes,
    pipelines: PIPELINES,
  });
  let members =
    masked?.members ??
    (COUNTS_ONLY.has(type) ? rewriteCount(type, body, rule, context) : rule(body, context));
  if (members.has('order')) members.set('order', withPaths(body.get('order'), children ?? [], 'keys'));
  if (type === 'top_hits') requireSpelling(body, context);
  const own = fieldNameIn(body.get('field'));
  // With ordinals, the engine would skip documents by the terms of all keys, and miscount.
  if (type === 'cardinality' && own !== undefined && context.sharesTerms(own))
    members.set('execution_hint', 'direct');
  if (own !== undefined) countWholeValues(type, own, members, context);
  if (own !== undefined && (listsEmptyBuckets(aggregation) || type.startsWith('significant_')))
    requireIndexed(own, `this [${type}]`, context);
  if (listsEmptyBuckets(aggregation)) members = withVisibleTerms(type, members, context, parents);
  if (type.startsWith('significant_')) members = withVisibleBackground(type, members, context, parents);

  const isWrapped = OUTSIDE_THE_QUERY.has(type) && context.filter !== undefined;
  const aggs = isWrapped
    ? { [INSERTED]: { filter: context.filter, meta, aggs: below?.aggregations } }
    : below?.aggregations;
  const step: Step = {
    name,
    unwrap: isWrapped ? 'outer' : undefined,
    hits: (type === 'top_hits' && context.access.hidesFields) || undefined,
    names: (LISTS_NAMES.has(type) && context.access.hidesFields) || undefined,
    masked: masked?.buckets,
    children,
  };
  const needsStep = step.unwrap ?? step.hits ?? step.names ?? step.masked ?? children;
  return { definition: { [type]: members, meta, aggs }, step: needsStep ? step : undefined };
}
