import {
  absent,
  all,
  APART,
  asBody,
  asKey,
  both,
  each,
  filter,
  flattened,
  hidesFieldsIn,
  noRules,
  payInBoard,
  promises,
  redTeam,
  someFields,
  staff,
  staffAndBoard,
  text,
  throughAlias,
} from './support.js';

const term = (field) => ({ term: { [field]: 1 } });

hidesFieldsIn('a hidden field is absent from a search', asBody, {
  query: (field) => ({ query: term(field) }),
  post_filter: (field) => ({ post_filter: term(field) }),
  aggs: (field) => ({ aggs: { it: { max: { field } } } }),
  aggregations: (field) => ({ aggregations: { it: { max: { field } } } }),
  knn: (field) => ({ knn: { field, filter: term(field), inner_hits: { sort: field } } }),
  sub_searches: (field) => ({ sub_searches: [{ query: term(field) }] }),
  slice: (field) => ({ slice: { id: 0, max: 2, field } }),
  'a rescore query': (field) => ({
    rescore: [{ window_size: 5, query: { query_weight: 2, rescore_query: term(field) } }],
  }),
});

hidesFieldsIn('a hidden field is absent from a retriever', asKey('retriever'), {
  standard: (field) => ({
    standard: {
      query: term(field),
      filter: [term(field)],
      sort: field,
      collapse: { field },
      terminate_after: 5,
      min_score: 1,
    },
  }),
  rrf: (field) => ({ rrf: { query: 'x', fields: [field], rank_constant: 9 } }),
  linear: (field) => ({ linear: { query: 'x', fields: [field], normalizer: 'minmax' } }),
  rescorer: (field) => ({ rescorer: { boost: 2, rescore: { query: { rescore_query: term(field) } } } }),
  text_similarity_reranker: (field) => ({ text_similarity_reranker: { field, inference_text: 'x' } }),
});

promises(
  'a retriever',
  { as: asKey('retriever'), under: someFields },
  {
    'has its field patterns spelled out': {
      asks: { rrf: { query: 'x', fields: ['*a*'] } },
      sends: { rrf: { query: 'x', fields: ['team', 'age'] } },
    },
    'may not search the default fields': {
      asks: { linear: { query: 'x' } },
      refused: '[linear] over the default fields',
    },
    'may not rerank by an object with hidden children': {
      under: staff({ properties: { cv: { properties: { body: text, grade: text } } }, fls: ['~cv.grade'] }),
      asks: { text_similarity_reranker: { field: 'cv' } },
      refused: 'the text of [cv]',
    },
    ...each(
      'pinned rule',
      (type) => ({ asks: { [type]: {} }, refused: `the [${type}] retriever` }),
      (type) => `may not be of type ${type}`,
    ),
    'must be of a known type': { asks: { magic: {} }, malformed: 'unknown retriever [magic]' },
    'must have known keys': {
      asks: { standard: { magic: 1 } },
      malformed: '[standard] does not support [magic]',
    },
  },
);

const explaining = (key) => ({
  [`${key} is refused under a filter`]: { under: redTeam, asks: { [key]: true }, refused: `[${key}]` },
  [`${key} is refused under field rules`]: { asks: { [key]: 'true' }, refused: `[${key}]` },
  [`${key} may be turned off`]: { keeps: { [key]: false } },
  [`${key} is allowed under no rule`]: { under: noRules, keeps: { [key]: true } },
});

promises(
  'the keys of a search',
  { as: asBody, under: someFields },
  {
    'those that name nothing pass': {
      keeps: { from: 1, size: 2, timeout: '1s', min_score: 1, search_after: [7], track_total_hits: true },
      steps: [],
    },
    'null passes': { keeps: { sort: null, post_filter: null } },
    'null for aggregations or runtime fields is left out': {
      asks: { aggs: null, runtime_mappings: null },
      sends: {},
    },
    'an unknown one is an error': { asks: { magic: 1 }, malformed: '[search] does not support [magic]' },
    'both spellings of aggs are an error': { asks: { aggs: {}, aggregations: {} }, malformed: 'not both' },
    'ext is refused': { asks: { ext: {} }, refused: '[ext]' },
    'verbose_pipeline is refused': { asks: { verbose_pipeline: true }, refused: '[verbose_pipeline]' },
    'a learned rescorer is refused': {
      asks: { rescore: { learning_to_rank: {} } },
      refused: '[learning_to_rank]',
    },
    ...explaining('explain'),
    ...explaining('profile'),
    'indices_boost names only the indices that the user may search': {
      world: { indices: (expression) => (expression === 's*' ? ['staff', 'sales'] : []) },
      asks: { indices_boost: [{ 's*': 2 }, { vault: 3 }] },
      sends: { indices_boost: [{ staff: 2 }, { sales: 2 }] },
    },
    'a slice by a field that only some indices show is refused': {
      under: payInBoard,
      asks: { slice: { field: 'pay' } },
      refused: `[pay], ${APART}`,
    },
  },
);

const settings = { search: { default_pipeline: 'tidy' } };
const approving = { settings: { approved_search_pipelines: ['tidy'] } };
const hybrid = { query: { hybrid: { queries: [all] } } };

promises(
  'a search pipeline',
  { as: asBody, under: staff({ settings, fls: ['~pay'] }) },
  {
    'may be named if it is approved': { world: approving, keeps: { search_pipeline: 'tidy' } },
    'may be turned off': { keeps: { search_pipeline: '_none' } },
    'is refused if it is not approved': {
      world: approving,
      asks: { search_pipeline: 'other' },
      refused: 'this search pipeline',
    },
    'is refused if it is written out': { asks: { search_pipeline: {} }, refused: 'this search pipeline' },
    'of the index is skipped under field rules': { asks: {}, sends: { search_pipeline: '_none' } },
    'of the index is skipped when null is named': {
      asks: { search_pipeline: null },
      sends: { search_pipeline: '_none' },
    },
    'of the index is skipped under a filter': {
      under: staff({ settings, filter }),
      asks: {},
      sends: { query: both(all, filter), search_pipeline: '_none' },
    },
    'of any one of the indices is skipped': {
      under: staffAndBoard({ fls: ['~pay'] }, { settings }),
      asks: {},
      sends: { search_pipeline: '_none' },
    },
    'of the index gives way to an approved one': {
      world: { settings: { approved_search_pipelines: ['other'] } },
      keeps: { search_pipeline: 'other' },
    },
    'of the index runs if it is approved': { world: approving, keeps: hybrid },
    'of the index runs under no rule': { under: staff({ settings }), keeps: {} },
    'of the index cannot be skipped for a hybrid query': { asks: hybrid, refused: 'a [hybrid] query' },
  },
);

const suggesting = (type, field) => ({ text: 'x', it: { prefix: 'x', [type]: { field, size: 3 } } });
const labels = staff({ properties: { labels: flattened }, fls: ['~labels.secret'] });

hidesFieldsIn('a hidden field is absent from a suggester', asKey('suggest'), {
  ...each('term completion phrase', (type) => (field) => suggesting(type, field)),
  direct_generator: (field) => ({ it: { phrase: { direct_generator: [{ field, pre_filter: 'x' }] } } }),
});

promises(
  'a suggester is refused',
  { as: asKey('suggest') },
  {
    ...each(
      'term completion phrase',
      (type) => ({
        under: redTeam,
        asks: suggesting(type, 'title'),
        refused: /a suggester is not.*every document/,
      }),
      (type) => `under a filter: ${type}`,
    ),
    'through a filtered alias': {
      under: throughAlias,
      asks: suggesting('term', 'title'),
      refused: 'through a filtered alias',
    },
    'on a key beside hidden keys': {
      under: labels,
      asks: suggesting('term', 'labels.open'),
      refused: 'a suggester on the key [labels.open]',
    },
    'with a collate query': {
      under: someFields,
      asks: { it: { phrase: { collate: {} } } },
      refused: '[collate]',
    },
  },
);

promises(
  'the catalog must be fresh',
  { as: asBody, under: someFields },
  {
    'for a name that the mapping lacks': {
      asks: { query: term('new') },
      sends: { query: term(absent('new')) },
      needsFreshCatalog: true,
    },
    'for a name that one of the mappings lacks': {
      under: staffAndBoard({ fls: ['~pay'] }, { fls: ['~pay'], properties: {} }),
      keeps: { query: term('age') },
      needsFreshCatalog: true,
    },
    'but not for mapped names': {
      asks: { query: term('age'), sort: 'pay', highlight: { fields: { title: {} } } },
      needsFreshCatalog: false,
    },
    'and not without field rules': {
      under: noRules,
      keeps: { query: term('new') },
      needsFreshCatalog: false,
    },
  },
);
