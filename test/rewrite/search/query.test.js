import { expect } from 'chai';
import {
  absent,
  all,
  asQuery,
  both,
  byIndex,
  each,
  either,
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
  properties,
  QUERY_TYPES,
  redTeam,
  rulesOn,
  someFields,
  staff,
  staffAndBoard,
} from './support.js';

const term = (field) => ({ term: { [field]: 1 } });
const span = (field) => ({ span_term: { [field]: 'x' } });
const wrapped = (query, times = 1) =>
  times === 0 ? query : wrapped({ wrapper: { query: btoa(JSON.stringify(query)) } }, times - 1);
const hiddenPay = term(absent('pay'));

hidesFieldsIn('a hidden field is absent from a query', asQuery, {
  ...each(
    `term range prefix wildcard regexp fuzzy match match_phrase match_phrase_prefix match_bool_prefix common
    span_term span_gap text_expansion weighted_tokens neural_sparse`,
    (type) => (field) => ({ [type]: { [field]: { boost: 2 } } }),
  ),
  terms: (field) => ({ terms: { [field]: [1], boost: 2 } }),
  terms_set: (field) => ({ terms_set: { [field]: { terms: [1], minimum_should_match_field: field } } }),
  intervals: (field) => ({
    intervals: { [field]: { any_of: { intervals: [{ match: { query: 'x', use_field: field } }] } } },
  }),
  geo_distance: (field) => ({ geo_distance: { [field]: '1,2', distance: '1km', _name: 'near' } }),
  geo_bounding_box: (field) => ({ geo_bounding_box: { [field]: {}, type: 'memory' } }),
  ...each('geo_polygon geo_grid geo_shape shape xy_shape', (type) => (field) => ({
    [type]: { [field]: {}, ignore_unmapped: true },
  })),
  distance_feature: (field) => ({ distance_feature: { field, origin: 1, pivot: 2 } }),
  rank_feature: (field) => ({ rank_feature: { field, log: {} } }),
  ...each('semantic sparse_vector', (type) => (field) => ({ [type]: { field, query: 'x' } })),
  percolate: (field) => ({ percolate: { field, name: 'x' } }),
  knn: (field) => ({ knn: { field, k: 1, filter: [term(field)] } }),
  neural: (field) => ({ neural: { [field]: { query_text: 'x', filter: term(field) } } }),
  ...each(
    'must filter should must_not',
    (key) => (field) => ({ bool: { [key]: [all, term(field)], boost: 2 } }),
    (key) => `bool.${key}`,
  ),
  boosting: (field) => ({ boosting: { positive: term(field), negative: term(field), negative_boost: 0 } }),
  constant_score: (field) => ({ constant_score: { filter: term(field) } }),
  dis_max: (field) => ({ dis_max: { queries: [term(field)], tie_breaker: 1 } }),
  pinned: (field) => ({ pinned: { organic: term(field), ids: ['1'] } }),
  hybrid: (field) => ({ hybrid: { queries: [term(field)], filter: term(field) } }),
  script_score: (field) => ({ script_score: { query: term(field), script: '1', min_score: 1 } }),
  function_score: (field) => ({
    function_score: {
      query: term(field),
      functions: [{ filter: term(field), weight: 2 }],
      boost_mode: 'sum',
    },
  }),
  ...each('gauss linear exp', (type) => (field) => ({
    function_score: { [type]: { [field]: { scale: 1 }, multi_value_mode: 'min' } },
  })),
  random_score: (field) => ({ function_score: { functions: [{ random_score: { field, seed: 1 } }] } }),
  field_value_factor: (field) => ({ function_score: { field_value_factor: { field, factor: 2 } } }),
  span_near: (field) => ({ span_near: { clauses: [span(field)], slop: 1 } }),
  span_or: (field) => ({ span_or: { clauses: [span(field)] } }),
  span_not: (field) => ({ span_not: { include: span(field), exclude: span(field), dist: 1 } }),
  span_first: (field) => ({ span_first: { match: span(field), end: 1 } }),
  span_multi: (field) => ({ span_multi: { match: { prefix: { [field]: 'x' } } } }),
  ...each('span_containing span_within', (type) => (field) => ({
    [type]: { big: span(field), little: span(field) },
  })),
  ...each('span_field_masking field_masking_span', (type) => (field) => ({
    [type]: { field, query: span(field) },
  })),
  nested: (field) => ({
    nested: { path: field, query: term(field), score_mode: 'max', inner_hits: { name: 'x', sort: field } },
  }),
  has_child: (field) => ({ has_child: { type: 'x', query: term(field), inner_hits: { sort: field } } }),
  has_parent: (field) => ({ has_parent: { parent_type: 'x', query: term(field) } }),
});

const hiddenBoost = staff({ properties: { boost: long }, fls: ['~boost'] });

promises(
  'a query',
  { as: asQuery, under: someFields },
  {
    'that names no field passes': { keeps: either(all, { match_none: {} }, { ids: { values: ['1'] } }) },
    'takes a masked field as hidden': { asks: term('card'), sends: term(absent('card')) },
    'may test the id': { keeps: term('_id') },
    'may not test which fields a document has': {
      asks: term('_field_names'),
      sends: term(absent('_field_names')),
    },
    'names a field by an option that holds a list': {
      under: hiddenBoost,
      asks: { terms: { boost: [1] } },
      sends: { terms: { [absent('boost')]: [1] } },
    },
    'names a field by an option that holds an object': {
      under: hiddenBoost,
      asks: { geo_polygon: { boost: {} } },
      sends: { geo_polygon: { [absent('boost')]: {} } },
    },
    'is taken out of its wrappers': { asks: wrapped(term('pay'), 10), sends: hiddenPay },
    'is taken out of a wrapper in a span': {
      asks: { span_or: { clauses: wrapped(span('pay')) } },
      sends: { span_or: { clauses: span(absent('pay')) } },
    },
    'may not have over ten wrappers': { asks: wrapped(all, 11), malformed: 'nested too deeply' },
    'must have one type': {
      asks: { ...all, ...term('pay') },
      malformed: '[query] must have exactly one key',
    },
    'must be of a known type': { asks: { magic: {} }, malformed: 'unknown query [magic]' },
    'must have known keys': { asks: { bool: { magic: all } }, malformed: '[bool] does not support [magic]' },
    ...each(
      'rule rule_query sltr learning_to_rank template agentic kql',
      (type) => ({ asks: { [type]: {} }, refused: `the [${type}] query` }),
      (type) => `may not be of type ${type}`,
    ),
  },
);

describe('the list of query types', () => {
  it('has those that are sent as another type too', () => {
    expect(QUERY_TYPES).to.include.members(['term', 'exists', 'more_like_this', 'wrapper']);
  });
});

promises(
  'where indices differ on a field',
  { as: asQuery, under: payInBoard },
  {
    'each gets a query of its own': {
      asks: term('pay'),
      sends: byIndex({ staff: hiddenPay, board: term('pay') }),
    },
    'only the clause that names it is split': {
      asks: { bool: { must: [term('age'), term('pay')] } },
      sends: { bool: { must: [term('age'), byIndex({ staff: hiddenPay, board: term('pay') })] } },
    },
    'a span query is split as a whole': {
      asks: { span_or: { clauses: [span('pay')] } },
      sends: byIndex({
        staff: { span_or: { clauses: [span(absent('pay'))] } },
        board: { span_or: { clauses: [span('pay')] } },
      }),
    },
    'those that agree share a branch': {
      under: rulesOn({
        a: { properties, fls: ['~pay'] },
        b: { properties },
        c: { properties, masks: [masked('pay')] },
      }),
      asks: term('pay'),
      sends: either(both(hiddenPay, inIndices('a', 'c')), both(term('pay'), inIndices('b'))),
    },
    'one that lacks the field needs no branch': {
      under: staffAndBoard({ properties: {}, fls: ['~pay'] }),
      keeps: term('pay'),
    },
    "one that hides a field of the engine's own does": {
      asks: term('_ignored'),
      sends: byIndex({ staff: term(absent('_ignored')), board: term('_ignored') }),
    },
  },
);

const vector = { vector: [1], k: 3 };
const family = { properties: { ...properties, family: { type: 'join' } } };
const joins = { has_child: { query: all }, has_parent: { query: all }, parent_id: { type: 'x', id: '1' } };

promises(
  'a query on other documents than the hits',
  { as: asQuery, under: redTeam },
  {
    ...each(
      'has_child has_parent',
      (type) => ({ asks: { [type]: { query: all } }, sends: { [type]: { query: both(all, filter) } } }),
      (type) => `is filtered inside ${type}`,
    ),
    'is filtered inside knn': {
      asks: { knn: { field: 'face' } },
      sends: { knn: { field: 'face', filter: { bool: { filter: [filter] } } } },
    },
    ...each(
      'knn neural',
      (type) => ({
        world: opensearch,
        asks: { [type]: { face: vector } },
        sends: { [type]: { face: { ...vector, filter: { bool: { filter: [filter] } } } } },
      }),
      (type) => `is filtered inside OpenSearch's ${type}`,
    ),
    'is not filtered inside nested, whose objects the filter cannot test': {
      keeps: { nested: { path: 'jobs', query: all } },
    },
    ...each(
      'has_child has_parent parent_id',
      (type) => ({
        under: staffAndBoard({ ...family, fls: ['~family'] }),
        asks: { [type]: joins[type] },
        refused: `[${type}] is not available`,
      }),
      (type) => `is refused if any index hides its join: ${type}`,
    ),
    'passes if the join is clear': {
      under: staff({ ...family, fls: ['~pay'] }),
      keeps: { parent_id: joins.parent_id },
    },
    'may be nested though the join is hidden': {
      under: staff({ ...family, fls: ['~family'] }),
      keeps: { nested: { query: all } },
    },
    'may be nested in an object that shares its name with a hidden script': {
      under: staff({
        mappings: {
          properties: { jobs: { type: 'nested' } },
          runtime: { jobs: { type: 'long', script: 'x' } },
        },
        fls: ['~pay'],
      }),
      asks: { nested: { path: 'jobs', query: term('jobs') } },
      sends: { nested: { path: 'jobs', query: term(absent('jobs')) } },
    },
    'may be nested in an object of which one child shows': {
      under: staff({
        properties: { jobs: { type: 'nested', properties: { role: keyword } } },
        fls: ['jobs.role'],
      }),
      keeps: { nested: { path: 'jobs', query: term('jobs.role') } },
    },
  },
);

const cutoff = { match: { title: { query: 'x', cutoff_frequency: 0.1 } } };

promises(
  'what counts hidden documents',
  { as: asQuery, under: redTeam },
  {
    'a cutoff frequency is refused': { asks: cutoff, refused: 'a cutoff frequency' },
    'also in multi_match': {
      asks: { multi_match: { cutoff_frequency: 0.1 } },
      refused: 'a cutoff frequency',
    },
    'and so is the common query': { asks: { common: { title: 'x' } }, refused: 'a cutoff frequency' },
    'but not under field rules alone': { under: someFields, keeps: cutoff },
  },
);

promises(
  'a span query under a filter',
  { as: asQuery, under: redTeam },
  {
    'passes on text': { keeps: span('title'), needsFreshCatalog: false },
    'is refused on a field without positions': { asks: span('team'), refused: 'a span query on [team]' },
    'is refused on such a field in a clause': {
      asks: { span_or: { clauses: [span('title'), span('team')] } },
      refused: 'a span query on [team]',
    },
    "is refused on a field of the engine's own": { asks: span('_id'), refused: 'a span query on [_id]' },
    'passes on an object': {
      under: staff({ filter, properties: { cv: { properties: {} } } }),
      keeps: span('cv'),
    },
    'passes on an unmapped name, if the catalog is fresh': { keeps: span('new'), needsFreshCatalog: true },
    'takes a hidden field as absent': {
      under: staff({ filter, fls: ['~pay'] }),
      asks: span('pay'),
      sends: span(absent('pay')),
    },
    'is not judged by the fields of other clauses': { keeps: either(term('team'), span('title')) },
  },
);

const labels = { properties: { labels: flattened }, fls: ['~labels.secret'] };
const folded = (field, case_insensitive = true) => ({ term: { [field]: { value: 'x', case_insensitive } } });

promises(
  'a key beside a hidden key',
  { as: asQuery, under: staff(labels) },
  {
    'may be searched in any case': { keeps: folded('labels.open') },
    'but not if another case of it is hidden': {
      asks: folded('labels.SECRET'),
      refused: '[case_insensitive] on the key [labels.SECRET]',
    },
    'even in one index of two': {
      under: staffAndBoard(labels),
      asks: folded('labels.SECRET'),
      refused: '[case_insensitive]',
    },
    'though it may in its own case': { keeps: folded('labels.SECRET', false) },
  },
);

const constant = (filter) => ({ constant_score: { filter } });

promises(
  'with constant_score set',
  { as: asQuery, under: redTeam, world: { settings: { constant_score: true } } },
  {
    'each clause scores 1 under a filter': {
      asks: either(term('age'), term('team')),
      sends: either(constant(term('age')), constant(term('team'))),
    },
    'so does a key beside hidden keys': {
      under: staff(labels),
      asks: term('labels.open'),
      sends: constant(term('labels.open')),
    },
    'so does a query with one such key, in one index': {
      under: staffAndBoard({ ...labels, properties: { ...properties, labels: flattened } }),
      asks: { multi_match: { fields: ['age', 'labels.open'] } },
      sends: constant({ multi_match: { fields: ['age', 'labels.open'] } }),
    },
    'other fields keep their scores': { under: staff(labels), keeps: term('age') },
    'all keep them under no rule': { under: noRules, keeps: term('age') },
  },
);
