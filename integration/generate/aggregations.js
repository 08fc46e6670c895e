// A generator for each aggregation type. One with `on` suits fields of those families, and gets such a field.
import { NUMBERS, ORDERED } from './asker.js';
import { fetchOptions, sometimes, sort } from './fetching.js';
import { query } from './queries.js';
import { numberScript, textScript } from './scripts.js';

const KEYED = [...ORDERED, 'boolean', 'text', 'flat', 'join'];
const MEASURED = [...NUMBERS, 'date', 'histogram', 'summary'];

/** A `bucket` takes aggregations inside it. A `parent` pipeline goes in a histogram, and a `sibling` beside one. */
function rows(types, kind, on, weight, make = () => ({})) {
  return types.split(/\s+/).map((type) => [type, { kind, on, weight, make }]);
}
const ofField = (types, kind, on, weight, options = () => ({})) =>
  rows(types, kind, on, weight, (ask, field) => ({ field: field.path, ...options(ask, field) }));

const missing = (ask, field) => sometimes(ask.dice, { missing: [0.15, () => ask.value(field)] });
const keyed = (ask) => ({ field: ask.sortable().path });
const measured = (ask) => ({ field: ask.sortable(NUMBERS).path });
const filters = (ask) => ({ filters: { one: query(ask, 1), two: query(ask, 1) } });

function termOptions(ask, field) {
  const { dice } = ask;
  const some = () =>
    field.family === 'keyword' && dice.chance(0.5)
      ? `.*${ask.word(field).slice(1, 4)}.*`
      : [String(ask.value(field))];
  return sometimes(dice, {
    size: [0.4, () => dice.pick([1, 3, 100])],
    min_doc_count: [0.3, () => dice.pick([0, 0, 0, 2])],
    include: [0.08, some],
    exclude: [0.05, some],
    execution_hint: [0.1, () => 'map'],
  });
}

function terms(ask, field) {
  const order = () => ask.dice.pick([{ _key: 'desc' }, { _count: 'asc' }]);
  if (ask.can.scripts && ask.dice.chance(0.05)) return { script: textScript(ask) };
  return {
    field: field.path,
    ...termOptions(ask, field),
    ...missing(ask, field),
    ...sometimes(ask.dice, { order: [0.12, order] }),
  };
}

const metric = (ask, field) =>
  ask.can.scripts && ask.dice.chance(0.08)
    ? { script: numberScript(ask) }
    : { field: field.path, ...missing(ask, field) };
const split = (ask, field) => ({ ranges: [{ to: ask.value(field) }, { from: ask.value(field) }] });
const onCount = (more) => () => ({ buckets_path: '_count', ...more });
const scripted = (script) => () => ({ buckets_path: { count: '_count' }, script });
const onSeries = (more) => () => ({ buckets_path: 'series>_count', ...more });

export const AGGREGATION_GENERATORS = new Map([
  ...rows('terms', 'bucket', KEYED, 16, terms),
  ...ofField('counted_terms', 'bucket', ['keyword'], 0.2),
  ...ofField('rare_terms', 'bucket', KEYED, 1.5, ({ dice }) => dice.maybe({ max_doc_count: 3 })),
  ...ofField('significant_terms', 'bucket', KEYED, 1.5, (ask) => ({
    min_doc_count: ask.dice.pick([1, 1, 1, 0]),
    ...sometimes(ask.dice, { background_filter: [0.3, () => query(ask, 2)] }),
  })),
  ...ofField('significant_text', 'bucket', ['text', 'keyword'], 1, (ask) => ({
    min_doc_count: 1,
    ...ask.dice.maybe({ source_fields: [ask.name()] }, 0.4),
  })),
  ...ofField('categorize_text', 'bucket', ['text'], 0.5),
  ...rows('multi_terms', 'bucket', KEYED, 1.5, (ask, { path }) => ({ terms: [{ field: path }, keyed(ask)] })),
  ...rows('composite', 'top', KEYED, 2, (ask, { path }) => ({
    sources: [
      { key: { terms: { field: path, ...ask.dice.maybe({ missing_bucket: true, order: 'desc' }) } } },
    ],
    ...ask.dice.maybe({ size: 2 }),
  })),
  ...ofField('missing', 'bucket', KEYED, 1.5),
  ...ofField('histogram', 'bucket', NUMBERS, 2, ({ dice }) => ({
    interval: dice.pick([5e5, 2e6]),
    ...dice.maybe({ min_doc_count: 1 }),
  })),
  ...ofField('variable_width_histogram auto_date_histogram', 'metric', ['date'], 1, () => ({ buckets: 3 })),
  ...ofField('date_histogram', 'bucket', ['date', 'dates'], 4, ({ dice }) => ({
    calendar_interval: 'year',
    ...dice.maybe({ min_doc_count: 1, time_zone: '+01:00' }),
  })),
  ...ofField('range', 'bucket', NUMBERS, 2, split),
  ...ofField('date_range', 'bucket', ['date'], 2, split),
  ...ofField('ip_range', 'bucket', ['ip'], 2, split),
  ...ofField('ip_prefix', 'bucket', ['ip'], 2, () => ({ prefix_length: 24 })),
  ...ofField('geo_distance', 'bucket', ['point'], 2, () => ({ origin: [0, 0], ranges: [{ to: 900_000 }] })),
  ...ofField('geohash_grid geotile_grid geohex_grid', 'bucket', ['point', 'shape'], 2, () => ({
    precision: 4,
  })),

  ...rows('avg sum min max stats extended_stats', 'metric', MEASURED, 1, metric),
  ...rows('percentiles boxplot median_absolute_deviation', 'metric', NUMBERS, 0.4, metric),
  ...ofField('percentile_ranks', 'metric', NUMBERS, 0.4, () => ({ values: [5] })),
  ...rows('value_count cardinality', 'metric', KEYED, 2, metric),
  ...ofField('string_stats', 'metric', ['keyword'], 1, () => ({ show_distribution: true })),
  ...ofField('geo_centroid geo_bounds', 'metric', ['point'], 2),
  ...ofField('cartesian_centroid cartesian_bounds', 'metric', ['xy'], 2),
  ...rows('geo_line', 'metric', ['point'], 1, (ask, { path }) => ({
    point: { field: path },
    sort: { field: 'n' },
  })),
  ...rows('weighted_avg', 'metric', NUMBERS, 0.4, (ask) => ({
    value: measured(ask),
    weight: { field: 'n' },
  })),
  ...rows('t_test', 'metric', NUMBERS, 0.4, (ask) => ({ a: measured(ask), b: measured(ask) })),
  ...rows('matrix_stats', 'metric', NUMBERS, 0.5, (_, { path }) => ({ fields: [path, 'n'] })),
  ...rows('top_metrics', 'metric', ORDERED, 1, (_, { path }) => ({ metrics: { field: path }, sort: 'n' })),
  ...rows('frequent_item_sets frequent_items', 'metric', ['keyword'], 0.3, (ask) => ({
    fields: [keyed(ask)],
  })),
  ...rows('scripted_metric', 'metric', undefined, 0.2, (ask) => ({
    init_script: 'state.all = []',
    map_script: `state.all.add(${textScript(ask).source})`,
    combine_script: 'state.all',
    reduce_script: 'states.stream().flatMap(List::stream).sorted().collect(Collectors.toList())',
  })),
  ...rows('top_hits', 'metric', undefined, 2.5, (ask) => ({
    ...fetchOptions(ask),
    sort: [...sort(ask), '_index'],
  })),

  ...rows('filter', 'bucket', undefined, 1.5, (ask) => query(ask, 1)),
  ...rows('filters adjacency_matrix', 'bucket', undefined, 0.5, filters),
  ...rows('global', 'top', undefined, 1.5),
  ...rows('nested', 'bucket', ['nested'], 30, (_, { path }) => ({ path })),
  ...rows('reverse_nested', 'bucket', [], 1),
  ...rows('children parent', 'bucket', ['join'], 10, () => ({ type: 'child' })),
  // A sample of all the documents does not depend on their scores.
  ...rows('sampler', 'top', undefined, 0.2, () => ({ shard_size: 200 })),
  ...ofField('diversified_sampler', 'top', ['keyword'], 0.3, () => ({
    shard_size: 200,
    max_docs_per_value: 200,
  })),
  ...rows('random_sampler', 'top', undefined, 0.2, () => ({ probability: 1, seed: 1 })),
  ...rows('time_series', 'top', undefined, 0.02),

  ...rows('derivative cumulative_sum serial_diff moving_avg', 'parent', undefined, 0.05, onCount()),
  ...rows('cumulative_cardinality moving_percentiles inference', 'parent', undefined, 0.01, onCount()),
  ...rows('normalize', 'parent', undefined, 0.05, onCount({ method: 'percent_of_sum' })),
  ...rows(
    'moving_fn',
    'parent',
    undefined,
    0.05,
    onCount({ window: 2, script: 'MovingFunctions.sum(values)' }),
  ),
  ...rows('bucket_script', 'parent', undefined, 0.05, scripted('params.count * 2')),
  ...rows('bucket_selector', 'parent', undefined, 0.05, scripted('params.count > 1')),
  ...rows('bucket_sort', 'parent', undefined, 0.1, () => ({ sort: ['_count'], size: 2 })),
  ...rows('rate', 'parent', undefined, 0.01, measured),
  ...rows('min_bucket max_bucket', 'sibling', KEYED, 0.4, onSeries()),
  ...rows(
    'avg_bucket sum_bucket stats_bucket extended_stats_bucket percentiles_bucket',
    'sibling',
    KEYED,
    0.05,
    onSeries(),
  ),
  ...rows('bucket_correlation bucket_count_ks_test change_point', 'sibling', KEYED, 0.01, onSeries()),
]);

const NEEDS_SCRIPTS = new Set(['scripted_metric', 'moving_fn', 'bucket_script', 'bucket_selector']);

/** Draws a field, and then an aggregation that suits it. Gives the members of `aggs`. */
export function aggregations(ask, depth = 0) {
  const { dice, can } = ask;
  const hasValues = ({ sortable, family }) =>
    sortable || !['text', 'keyword', 'completion', 'query'].includes(family);
  const field = ask.field(undefined, (each) => hasValues(each) || dice.chance(0.05));
  if (field.nested && dice.chance(0.85)) {
    const back = { back: { reverse_nested: {}, aggs: aggregations(ask.within(undefined), 2) } };
    const aggs = { ...aggregations(ask.within(field.nested), depth + 1), ...dice.maybe(back, 0.2) };
    return { inside: { nested: { path: field.nested }, aggs } };
  }
  const family = field.type === 'nested' && field.mapped ? 'nested' : field.family;
  const weightOf = ([type, { on, weight, kind }]) => {
    if (kind === 'top' && depth > 0) return 0;
    const isThere = can.aggregations.includes(type) && (can.scripts || !NEEDS_SCRIPTS.has(type));
    const suits = !on || on.includes(family) || (family === 'object' && type === 'terms');
    return weight * (isThere ? 1 : 0.01) * (suits ? 1 : 0.003);
  };
  const [type, { kind, make }] = dice.weighted([...AGGREGATION_GENERATORS], weightOf);
  const own = { [type]: make(ask, field) };
  if (kind === 'sibling') return { series: { terms: terms(ask, field) }, over: own };
  if (kind === 'parent') return { series: { histogram: { field: 'n', interval: 3 }, aggs: { each: own } } };
  // Alone, a sampler fails on the shards that hold any document, which is a known channel.
  const goesOn =
    kind !== 'metric' &&
    type !== 'significant_text' &&
    depth < 2 &&
    (dice.chance(field.path === own[type].field ? 0.25 : 0.7) || type.endsWith('sampler'));
  const inner = type === 'nested' ? ask.within(field.path) : ask;
  return { [`level${depth}`]: { ...own, ...(goesOn && { aggs: aggregations(inner, depth + 1) }) } };
}
