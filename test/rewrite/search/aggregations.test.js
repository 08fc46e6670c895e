import { expect } from 'chai';
import {
  absent,
  AGGREGATION_TYPES,
  all,
  APART,
  asAggregation,
  asKey,
  each,
  filter,
  flattened,
  hidesFieldsIn,
  inIndices,
  keyword,
  long,
  masked,
  noRules,
  opensearch,
  payInBoard,
  promises,
  redTeam,
  someFields,
  staff,
  staffAndBoard,
  text,
} from './support.js';

const INNER = 'searchwarden_inner';
const term = (field) => ({ term: { [field]: 1 } });
const onField = (types, options) => each(types, (type) => (field) => ({ [type]: { field, ...options } }));
const max = (field) => ({ max: { field } });

hidesFieldsIn('a hidden field is absent from an aggregation', asAggregation, {
  ...onField('avg sum min max stats value_count geo_centroid cartesian_centroid cartesian_bounds missing', {
    missing: 0,
  }),
  ...onField('extended_stats', { sigma: 2 }),
  ...onField('string_stats', { show_distribution: true }),
  ...onField('cardinality', { precision_threshold: 9 }),
  ...onField('percentiles percentile_ranks', { keyed: false }),
  ...onField('boxplot median_absolute_deviation', { compression: 9 }),
  ...onField('geo_bounds', { wrap_longitude: true }),
  ...onField('terms counted_terms significant_terms', { size: 3, order: { _count: 'asc' } }),
  ...onField('rare_terms', { max_doc_count: 2 }),
  ...onField('histogram date_histogram', { interval: 5, min_doc_count: 0 }),
  ...onField('auto_date_histogram variable_width_histogram', { buckets: 3 }),
  ...onField('range date_range ip_range geo_distance', { ranges: [{ to: 1 }] }),
  ...onField('ip_prefix', { prefix_length: 8 }),
  ...onField('geohash_grid geotile_grid geohex_grid', { precision: 3 }),
  ...onField('categorize_text diversified_sampler', { shard_size: 3 }),
  ...onField('rate', { unit: 'day' }),
  significant_text: (field) => ({
    significant_text: { field, source_fields: [field], background_filter: term(field), jlh: {} },
  }),
  'the background of significant_terms': (field) => ({
    significant_terms: { background_filter: term(field) },
  }),
  multi_terms: (field) => ({ multi_terms: { terms: [{ field: 'team' }, { field }] } }),
  composite: (field) => ({
    composite: { size: 3, sources: [{ by: { terms: { field, missing_bucket: true } } }] },
  }),
  weighted_avg: (field) => ({ weighted_avg: { value: { field }, weight: { field }, format: '0' } }),
  t_test: (field) => ({ t_test: { a: { field, filter: term(field) }, b: { field }, type: 'paired' } }),
  geo_line: (field) => ({ geo_line: { point: { field }, sort: { field }, size: 3 } }),
  top_metrics: (field) => ({ top_metrics: { metrics: [{ field }], sort: field, size: 1 } }),
  matrix_stats: (field) => ({ matrix_stats: { fields: [field], missing: { [field]: 0 }, mode: 'avg' } }),
  ...each('frequent_item_sets frequent_items', (type) => (field) => ({
    [type]: { fields: [{ field }], filter: term(field), size: 3 },
  })),
  top_hits: (field) => ({ top_hits: { sort: field, size: 1 } }),
  filter: (field) => ({ filter: term(field), meta: { a: 1 } }),
  'a list of filters': (field) => ({ filters: { filters: [term(field)], other_bucket: true } }),
  ...each('filters adjacency_matrix', (type) => (field) => ({ [type]: { filters: { one: term(field) } } })),
  ...each('nested reverse_nested', (type) => (path) => ({ [type]: { path } })),
  'one below a filter': (field) => ({ filter: all, aggs: { n: max(field) } }),
  ...each(
    'global children parent',
    (type) => (field) => ({ [type]: { type: 'x' }, aggs: { n: max(field) } }),
    (type) => `one below ${type}`,
  ),
  ...each(
    'sampler random_sampler',
    (type) => (field) => ({ [type]: { seed: 1 }, meta: { a: 1 }, aggs: { n: max(field) } }),
    (type) => `one below ${type}`,
  ),
});

const labels = { properties: { labels: flattened } };
const pages = (field) => ({ composite: { sources: [{ by: { terms: { field } } }] } });

promises(
  'an aggregation',
  { as: asAggregation, under: someFields },
  {
    'on clear fields leaves the reply alone': {
      keeps: { terms: { field: 'team' }, aggs: { n: { filter: all, aggs: { m: max('age') } } } },
      steps: [],
    },
    'may read a script in place of a field': {
      keeps: {
        composite: { sources: { by: { terms: { script: '1' } } } },
        aggs: { n: { cardinality: { script: '1' } } },
      },
    },
    'may spell out its sub-aggregations': {
      asks: { global: {}, aggregations: { n: max('pay') } },
      sends: { global: {}, aggs: { n: max(absent('pay')) } },
    },
    'may not spell them both ways': {
      asks: { global: {}, aggs: {}, aggregations: {} },
      malformed: 'one set of sub-aggregations',
    },
    'must have a type': { asks: { meta: {} }, malformed: '[it] must have one type' },
    'may not have two': {
      asks: { ...max('age'), min: { field: 'pay' } },
      malformed: '[it] must have one type',
    },
    'must be of a known type': { asks: { magic: {} }, malformed: 'Unknown aggregation type [magic]' },
    'must have known keys': { asks: { max: { magic: 'pay' } }, malformed: '[max] does not support [magic]' },
    'may not have the name of ours': {
      asks: { global: {}, aggs: { [INNER]: max('age') } },
      malformed: 'is reserved',
    },
    'has its hits filtered in the reply': {
      keeps: { filter: all, aggs: { top: { top_hits: {} } } },
      steps: [{ name: 'it', children: [{ name: 'top', hits: true }] }],
    },
    ...each(
      'top_metrics matrix_stats frequent_item_sets frequent_items',
      (type) => ({ keeps: { [type]: {} }, steps: [{ name: 'it', names: true }] }),
      (type) => `has the names in ${type} restored`,
    ),
    'needs neither without field rules': {
      under: redTeam,
      keeps: { filter: all, aggs: { a: { top_hits: {} }, b: { top_metrics: {} } } },
      steps: [],
    },
    'may not group by time series, whose ids hold fields': {
      asks: { time_series: {} },
      refused: '[time_series]',
    },
    'though it may without field rules': { under: redTeam, keeps: { time_series: { keyed: true } } },
    ...each(
      'children parent',
      (type) => ({
        under: staff({ properties: { family: { type: 'join' } }, fls: ['~family'] }),
        asks: { [type]: {} },
        refused: `[${type}] is not available`,
      }),
      (type) => `may not follow a hidden join: ${type}`,
    ),
    'may do all else beside a hidden join': {
      under: staff({ properties: { family: { type: 'join' } }, fls: ['~family'] }),
      keeps: max('age'),
    },
    ...each(
      'field source_fields',
      (key) => ({
        under: staff({ properties: { cv: { properties: { body: text, grade: text } } }, fls: ['~cv.grade'] }),
        asks: { significant_text: { [key]: 'cv' } },
        refused: 'the text of [cv]',
      }),
      (key) => `may not read the text of an object as its ${key}`,
    ),
  },
);

describe('the list of aggregation types', () => {
  it('has every kind', () => {
    expect(AGGREGATION_TYPES).to.include.members(['max', 'composite', 'derivative', 'filter']);
  });
});

const keyed = { cardinality: { field: 'labels.open' } };
const direct = { cardinality: { field: 'labels.open', execution_hint: 'direct' } };
const hiddenKey = { ...labels, fls: ['~labels.secret'] };

promises(
  'the keys of a flattened field share their terms',
  { as: asAggregation, under: staff(hiddenKey) },
  {
    'so composite is refused beside a hidden key': {
      asks: pages('labels.open'),
      refused: '[composite] on the key [labels.open]',
    },
    'also if only one index hides it': {
      under: staffAndBoard(hiddenKey),
      asks: pages('labels.open'),
      refused: '[composite] on the key',
    },
    'and under a filter': {
      under: staff({ ...labels, filter }),
      asks: pages('labels.open'),
      refused: '[composite] on the key',
    },
    'also on all keys together': {
      under: staff({ ...labels, filter }),
      asks: pages('labels._keyed'),
      refused: '[composite] on the key',
    },
    'but not on other fields': { under: staff({ ...labels, filter }), keeps: pages('team') },
    'nor if all keys are clear': { under: staff({ ...labels, fls: ['~pay'] }), keeps: pages('labels.open') },
    'cardinality counts values, and not ordinals': { asks: keyed, sends: direct },
    'terms need no help': { keeps: { terms: { field: 'labels.open' } } },
  },
);

const wild = { properties: { path: { type: 'wildcard' } } };
const [paths, rarePaths] = [{ terms: { field: 'path' } }, { rare_terms: { field: 'path' } }];
const byValue = { terms: { field: 'path', execution_hint: 'map' } };

promises(
  'OpenSearch indexes the parts of a wildcard field',
  { as: asAggregation, under: staff({ ...wild, filter }), world: opensearch },
  {
    'so terms are counted by value': { asks: paths, sends: byValue },
    'also if only one index has such a field': {
      under: staffAndBoard({ ...wild, filter }, { filter }),
      asks: paths,
      sends: byValue,
    },
    'and rare terms are refused': { asks: rarePaths, refused: '[rare_terms] on [path]' },
    'also under a mask': {
      under: staff({ ...wild, masks: [masked('path')] }),
      asks: rarePaths,
      refused: '[rare_terms] on [path]',
    },
    'but not if all its values are visible': { under: staff({ ...wild, fls: ['~pay'] }), keeps: rarePaths },
    'nor on a keyword': { keeps: { rare_terms: { field: 'team' } } },
    'nor on Elasticsearch': { world: {}, keeps: rarePaths },
    'other aggregations pass': { keeps: { cardinality: { field: 'path' } } },
  },
);

const everyone = { global: {}, aggs: { n: max('age') } };
const everyoneVisible = { global: {}, aggs: { [INNER]: { filter, aggs: { n: max('age') } } } };

promises(
  'an aggregation that leaves the query behind',
  { as: asAggregation, under: redTeam },
  {
    ...each(
      'global children parent',
      (type) => ({
        asks: { [type]: {}, meta: { a: 1 }, aggs: { n: max('age') } },
        sends: {
          [type]: {},
          meta: { a: 1 },
          aggs: { [INNER]: { filter, meta: { a: 1 }, aggs: { n: max('age') } } },
        },
        steps: [{ name: 'it', unwrap: 'outer' }],
      }),
      (type) => `is filtered again: ${type}`,
    ),
    'is filtered for its count alone': {
      asks: { global: {} },
      sends: { global: {}, aggs: { [INNER]: { filter } } },
    },
    'is left alone under no rule': { under: noRules, keeps: everyone, steps: [] },
  },
);

const inBoard = (aggregation) => ({ filter: inIndices('board'), aggs: { [INNER]: aggregation } });
const keptToBoard = (asks) => ({ asks, sends: inBoard(asks) });
const refused = `[pay], ${APART}`;
const maskedInBoard = staffAndBoard({ fls: ['~pay'] }, { masks: [masked('pay')] });
const hiddenAs = (pay, shown = long) =>
  staffAndBoard({ properties: { pay }, fls: ['~pay'] }, { properties: { pay: shown } });

promises(
  'a field that only some indices show',
  { as: asAggregation, under: payInBoard },
  {
    'is aggregated where it shows': { ...keptToBoard(max('pay')), steps: [{ name: 'it', unwrap: 'inner' }] },
    'with all that lies below': keptToBoard({
      terms: { field: 'pay', min_doc_count: 1 },
      aggs: { n: max('pay') },
    }),
    'also in a histogram with empty buckets': keptToBoard({ histogram: { field: 'pay', min_doc_count: 0 } }),
    'is kept apart below other buckets': {
      asks: { terms: { field: 'team' }, aggs: { n: max('pay') } },
      sends: { terms: { field: 'team' }, aggs: { n: inBoard(max('pay')) } },
      steps: [{ name: 'it', children: [{ name: 'n', unwrap: 'inner' }] }],
    },
    'is refused with a value for missing': { asks: { max: { field: 'pay', missing: 0 } }, refused },
    'is refused with empty terms': { asks: { terms: { field: 'pay', min_doc_count: 0 } }, refused },
    'is refused where documents without it count': { asks: { missing: { field: 'pay' } }, refused },
    'is refused in a composite': { asks: pages('pay'), refused },
    'is refused in a sort below other buckets': {
      asks: { terms: { field: 'team' }, aggs: { top: { top_hits: { sort: 'pay' } } } },
      refused,
    },
    'may be another kind of number where it is hidden': {
      under: hiddenAs({ type: 'double' }),
      ...keptToBoard(max('pay')),
    },
    'may be an object where it is hidden': {
      under: hiddenAs({ properties: {} }),
      ...keptToBoard(max('pay')),
    },
    'is refused if it is a keyword there': { under: hiddenAs(keyword), asks: max('pay'), refused },
    'or a date': { under: hiddenAs({ type: 'date_nanos' }), asks: max('pay'), refused },
    'or has no doc values': {
      under: hiddenAs({ type: 'long', doc_values: false }),
      asks: max('pay'),
      refused,
    },
    'or has no field data': {
      under: hiddenAs(text, { type: 'text', fielddata: true }),
      asks: { terms: { field: 'pay' } },
      refused,
    },
    'or is computed': {
      under: staffAndBoard({ mappings: { runtime: { pay: { type: 'long', script: 'x' } } }, fls: ['~pay'] }),
      asks: max('pay'),
      refused,
    },
    'is not summed where it is masked': {
      under: staffAndBoard({ masks: [masked('pay')] }),
      ...keptToBoard(max('pay')),
    },
    ...each(
      'value_count cardinality',
      (type) => ({ under: maskedInBoard, ...keptToBoard({ [type]: { field: 'pay' } }) }),
      (type) => `is counted where it is masked: ${type}`,
    ),
    'is listed where it is masked': {
      under: maskedInBoard,
      asks: { terms: { field: 'pay' } },
      sends: inBoard({ terms: { field: 'pay', size: 5000, min_doc_count: 1 } }),
      steps: [
        { name: 'it', unwrap: 'inner', masked: { fields: ['pay'], size: 10, minCount: 1, byCount: 'desc' } },
      ],
    },
    'also for its rare terms': { under: maskedInBoard, ...keptToBoard({ rare_terms: { field: 'pay' } }) },
  },
);

const reading = (buckets_path) => ({ bucket_script: { buckets_path, script: 'params.a' }, meta: { a: 1 } });
const path = (asks, sends) => ({
  asks: { out: reading(asks), top: max('pay'), 'top.age': max('age') },
  sends: { out: reading(sends), top: inBoard(max('pay')), 'top.age': max('age') },
});
const byTeam = (order, top) => ({ it: { terms: { field: 'team', order }, aggs: { top } } });

promises(
  'a path leads through the aggregations that are put in',
  { as: asKey('aggs'), under: payInBoard },
  {
    'to a value': path('top', `top>${INNER}`),
    'to a metric': path('top.value', `top>${INNER}.value`),
    'to a key': path('top[value]', `top>${INNER}[value]`),
    'in spite of spaces': path(' top ', `top>${INNER}`),
    'in spite of control characters, which the engines trim': path('\u0001top', `top>${INNER}`),
    'in spite of empty parts, which the engines skip': path('>top.value>', `>top>${INNER}.value>`),
    'but not by a name that only we would trim': path('\u00a0top', '\u00a0top'),
    'in a map of paths': path({ a: 'top', top: '_count' }, { a: `top>${INNER}`, top: '_count' }),
    'in a list of paths': path(['top', 'topmost>top'], [`top>${INNER}`, 'topmost>top']),
    'by the longest name that fits': {
      asks: { a: max('pay'), 'a.b': max('pay'), 'a.b.c': max('pay'), out: reading('a.b.value') },
      sends: {
        a: inBoard(max('pay')),
        'a.b': inBoard(max('pay')),
        'a.b.c': inBoard(max('pay')),
        out: reading(`a.b>${INNER}.value`),
      },
    },
    'below other buckets': {
      asks: { ...byTeam(undefined, max('pay')), out: reading('it>top') },
      sends: {
        it: { terms: { field: 'team' }, aggs: { top: inBoard(max('pay')) } },
        out: reading(`it>top>${INNER}`),
      },
    },
    'out of a global aggregation': {
      under: redTeam,
      asks: { it: everyone, out: reading('it>n') },
      sends: { it: everyoneVisible, out: reading(`it>${INNER}>n`) },
    },
    'in an order': {
      asks: byTeam([{ top: 'desc' }], max('pay')),
      sends: byTeam([{ [`top>${INNER}`]: 'desc' }], inBoard(max('pay'))),
    },
    'in the sort of bucket_sort': {
      asks: { top: max('pay'), out: { bucket_sort: { sort: ['top', { top: { order: 'asc' } }] } } },
      sends: {
        top: inBoard(max('pay')),
        out: { bucket_sort: { sort: [`top>${INNER}`, { [`top>${INNER}`]: { order: 'asc' } }] } },
      },
    },
  },
);

promises(
  'a pipeline',
  { as: asKey('aggs'), under: someFields },
  {
    'passes as it is': { keeps: { a: reading(' x > y '), b: { bucket_sort: { size: 1 } } } },
    'may not have sub-aggregations': {
      asks: { out: { derivative: {}, aggs: {} } },
      malformed: 'cannot accept sub-aggregations',
    },
    'may not read masked buckets': {
      asks: { cards: { terms: { field: 'card' } }, out: { max_bucket: { buckets_path: 'cards>_count' } } },
      refused: 'a path through the masked buckets [cards]',
    },
    'may not read them by another spelling': {
      asks: { cards: { terms: { field: 'card' } }, out: reading('>\u0001cards>_count') },
      refused: 'a path through the masked buckets [cards]',
    },
    'may not name one aggregation that the engine would read as another': {
      asks: {
        cards: { terms: { field: 'card' } },
        'cards._count': { filter: { match_all: {} }, aggs: { top: { top_hits: {} } } },
        out: reading('cards._count'),
      },
      refused: 'a path through the masked buckets [cards]',
    },
    'whichever of the two comes first': {
      asks: {
        'cards._count': { filter: { match_all: {} }, aggs: { top: { top_hits: {} } } },
        cards: { terms: { field: 'card' } },
        out: reading('cards._count'),
      },
      refused: 'the path [cards._count]',
    },
    ...Object.fromEntries(
      ['all[top]>[_source.pay]', 'all.top', "all['a'].top"].map((path) => [
        `may not go down by a key, as in ${path}`,
        {
          asks: { all: { filter: { match_all: {} }, aggs: { top: { top_hits: {} } } }, out: reading(path) },
          refused: `the path [${path}]`,
        },
      ]),
    ),
    'may not read hits': {
      asks: { top: { top_hits: {} }, out: reading('top[_source.pay]') },
      refused: 'a path into the hits [top]',
    },
  },
);
