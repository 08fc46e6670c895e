import {
  absent,
  all,
  asAggregation,
  asBody,
  asKey,
  asTermsEnum,
  each,
  filter,
  flattened,
  inIndices,
  keyword,
  long,
  noRules,
  opensearch,
  payInBoard,
  promises,
  redTeam,
  someFields,
  staff,
  staffAndBoard,
  throughAlias,
} from './support.js';

/** An engine whose visible documents have these terms. */
function having(keys, { total = 1, more = 0, depth = 0 } = {}) {
  let it = { sum_other_doc_count: more, buckets: keys.map((key) => (key.key === undefined ? { key } : key)) };
  for (let level = 0; level < depth; level++) it = { it };
  return { search: () => ({ _shards: { total, successful: total, failed: 0 }, aggregations: { it } }) };
}

const listing = (it, visible = filter) => [{ size: 0, query: { bool: { filter: visible } }, aggs: { it } }];
const empty = (options) => ({ terms: { field: 'card', min_doc_count: 0, ...options } });
const include = ['a', 'b'];
const limited = (options, added) => ({
  asks: empty(options),
  sends: empty({ ...options, include, ...added }),
});
const filtered = (card) => staff({ filter, properties: { card } });
const jobs = {
  jobs: {
    type: 'nested',
    properties: { at: { properties: { sites: { type: 'nested', properties: { city: keyword } } } } },
  },
};
const runtime = (more) => ({ mappings: { runtime: { card: keyword }, properties: jobs }, ...more });
const [notHere, notThese] = ['[min_doc_count: 0] in this', 'with these types or formats of [card]'];

promises(
  'empty buckets under a filter',
  { as: asAggregation, under: redTeam, world: having(include) },
  {
    'are kept to the terms of visible documents': {
      ...limited({ size: 3 }),
      searches: listing({ terms: { field: 'card', size: 10_000 } }),
      steps: [],
    },
    'also if the least count is a fraction, which the engine reads as 0': limited({ min_doc_count: '0.9' }),
    'also through a filtered alias': {
      under: throughAlias,
      ...limited(),
      searches: listing({ terms: { field: 'card', size: 10_000 } }, inIndices('staff')),
    },
    'also below other terms, on one shard': {
      asks: { terms: { field: 'age' }, aggs: { n: empty() } },
      sends: { terms: { field: 'age' }, aggs: { n: empty({ include }) } },
    },
    'also in the key of a flattened field': {
      under: filtered(flattened),
      ...limited({ field: 'card.kind' }),
    },
    'also beside a field that the request defines': {
      as: asBody,
      asks: { runtime_mappings: { other: keyword }, aggs: { it: empty() } },
      searches: listing({ terms: { field: 'card', size: 10_000 } }),
    },
    'are not looked for at a least count of 1': { keeps: empty({ min_doc_count: 1 }), searches: [] },
    'are not looked for without a filter': {
      under: someFields,
      keeps: empty({ field: 'team' }),
      searches: [],
    },
    "are listed under the user's options": {
      asks: empty({ include: '.*', exclude: 'c', missing: 'b', time_zone: 'CET', value_type: 'string' }),
      sends: empty({ include, missing: 'b', time_zone: 'CET', value_type: 'string' }),
      searches: listing({
        terms: {
          field: 'card',
          include: '.*',
          exclude: 'c',
          missing: 'b',
          time_zone: 'CET',
          value_type: 'string',
          size: 10_000,
        },
      }),
    },
    'are listed inside nested objects': {
      under: staffAndBoard({ filter, properties: jobs }, { filter }),
      world: having(include, { depth: 2 }),
      ...limited({ field: 'jobs.at.sites.city' }),
      searches: listing({
        nested: { path: 'jobs' },
        aggs: {
          it: {
            nested: { path: 'jobs.at.sites' },
            aggs: { it: { terms: { field: 'jobs.at.sites.city', size: 10_000 } } },
          },
        },
      }),
    },
    'are named as the engine prints them': {
      world: having([{ key: 1, key_as_string: 'true' }, 7]),
      ...limited({}, { include: ['true', '7'] }),
    },
    'are not asked for if no term is visible': {
      world: having([]),
      asks: empty(),
      sends: empty({ min_doc_count: 1 }),
    },
    "include a keyword's missing value": limited({ missing: '?' }, { include: ['a', 'b', '?'] }),
    'but not one that the user left out': limited({ missing: '?', include: '[ab]' }),
    'or excluded': { asks: empty({ missing: '?', exclude: '\\?' }), sends: empty({ missing: '?', include }) },
    'nor one that a hidden document could bring: without ordinals': limited({
      missing: '?',
      execution_hint: 'map',
    }),
    'or in a number': { under: filtered(long), ...limited({ missing: 0 }) },
    'or where one index lacks the field': {
      under: staffAndBoard({ filter }, { filter, properties: {} }),
      ...limited({ missing: '?' }),
    },
  },
);

promises(
  'empty buckets under a filter are refused',
  { as: asAggregation, under: redTeam, world: having(include), asks: empty() },
  {
    'on too many terms': { world: having(include, { more: 1 }), refused: 'more than 10000 terms' },
    ...each(
      'multi_terms significant_terms',
      (type) => ({
        asks: { [type]: { min_doc_count: 0, ...(type !== 'multi_terms' && { field: 'card' }) } },
        refused: `${notHere} [${type}]`,
      }),
      (type) => `in ${type}`,
    ),
    'without a field': { asks: { terms: { min_doc_count: 0 } }, refused: notHere },
    'with a script': { asks: empty({ script: '_value' }), refused: notHere },
    'with a format': { asks: empty({ format: '0' }), refused: notThese },
    'where the mapping has a format': {
      under: filtered({ type: 'date', format: 'yyyy' }),
      refused: notThese,
    },
    'or a format to print in': { under: filtered({ type: 'date', print_format: 'yyyy' }), refused: notThese },
    'or one of the mappings has': {
      under: staffAndBoard(
        { filter, properties: { card: { type: 'date' } } },
        { properties: { card: { type: 'date', format: 'yyyy' } } },
      ),
      refused: notThese,
    },
    'on nanoseconds': { under: filtered({ type: 'date_nanos' }), refused: notThese },
    'where the types of the indices differ': {
      under: staffAndBoard({ filter }, { properties: { card: long } }),
      refused: notThese,
    },
    'on a runtime field': { under: staffAndBoard(runtime({ filter })), refused: 'on a runtime field' },
    'on a field that the request defines': {
      as: asBody,
      asks: { runtime_mappings: { other: keyword, card: keyword }, aggs: { it: empty() } },
      refused: notHere,
    },
  },
);

promises(
  'empty buckets of a runtime field without a filter',
  { as: asAggregation },
  {
    'are refused if nested objects are hidden': {
      under: staff(runtime({ fls: ['~jobs'] })),
      asks: empty(),
      refused: 'on a runtime field',
    },
    'pass if they are not': { under: staff(runtime({ fls: ['~pay'] })), keeps: empty() },
  },
);

const everyShard = { searchwarden_inner: { terms: { field: absent(''), min_doc_count: 0 } } };
const spread = (options, added) => ({
  asks: { it: empty(options) },
  sends: { it: empty({ ...options, include, ...added }), ...everyShard },
});
const below = (type, child) => ({ it: { [type]: type === 'filter' ? all : {}, aggs: { child } } });

promises(
  'empty buckets on several shards',
  { as: asKey('aggs'), under: redTeam, world: having(include, { total: 2 }) },
  {
    'need every shard to answer': {
      ...spread(),
      steps: [{ name: 'searchwarden_inner', needsEveryShard: true }],
    },
    'may be ordered by key': spread({ order: { _key: 'desc' } }),
    'or by falling count': spread({ order: { _count: 'desc' } }),
    'are all fetched for an order by rising count': spread({ order: { _count: 'asc' } }, { shard_size: 3 }),
    'or by a metric': spread({ order: { n: 'desc' } }, { shard_size: 3 }),
    'need neither on one shard': {
      world: having(include),
      asks: { it: empty({ order: { n: 'desc' } }) },
      sends: { it: empty({ order: { n: 'desc' }, include }) },
    },
    ...each(
      'filter filters nested reverse_nested missing sampler range date_range ip_range',
      (type) => ({
        asks: below(type, empty()),
        sends: { ...below(type, empty({ include })), ...everyShard },
      }),
      (type) => `may lie below ${type}`,
    ),
    ...each(
      'terms histogram diversified_sampler',
      (type) => ({ asks: below(type, empty()), refused: 'on several shards' }),
      (type) => `are refused below ${type}`,
    ),
    'are refused further below terms too': {
      asks: below('terms', below('filter', empty()).it),
      refused: 'on several shards',
    },
  },
);

const significant = (options, type = 'significant_terms') => ({ [type]: { field: 'title', ...options } });
const background_filter = { bool: { filter: [filter] } };
const under = (type, options) => below(type, significant(options)).it;

promises(
  'significance',
  { as: asAggregation, under: redTeam },
  {
    ...each(
      'significant_terms significant_text',
      (type) => ({ asks: significant({}, type), sends: significant({ background_filter }, type) }),
      (type) => `has the visible documents as its background in ${type}`,
    ),
    "narrows the user's own background": {
      asks: significant({ background_filter: all }),
      sends: significant({ background_filter: { bool: { filter: [all, filter] } } }),
    },
    'may lie below a histogram': {
      asks: under('histogram'),
      sends: under('histogram', { background_filter }),
    },
    'is refused below nested': { asks: under('nested'), refused: '[significant_terms] under [nested]' },
    'is refused if an index has nested objects': {
      under: staffAndBoard({ filter, properties: jobs }),
      asks: significant(),
      refused: 'on an index with nested objects',
    },
    'is refused without a filter if they are hidden': {
      under: staff({ properties: jobs, fls: ['~jobs'] }),
      asks: significant(),
      refused: 'on an index with nested objects',
    },
    'passes beside plain objects': {
      under: staff({ filter, properties: { cv: { properties: {} } } }),
      asks: significant(),
      sends: significant({ background_filter }),
    },
    'is left alone under no rule': {
      under: staff({ properties: jobs }),
      world: opensearch,
      keeps: under('nested'),
    },
  },
);

promises(
  'significance on OpenSearch',
  { as: asAggregation, under: redTeam, world: opensearch },
  {
    ...each(
      'filter filters missing sampler terms',
      (type) => ({ asks: under(type), sends: under(type, { background_filter, execution_hint: 'map' }) }),
      (type) => `counts by value below ${type}`,
    ),
    'needs no hint for text': {
      asks: significant({}, 'significant_text'),
      sends: significant({ background_filter }, 'significant_text'),
    },
    ...each(
      'histogram range multi_terms',
      (type) => ({ asks: under(type), refused: `[significant_terms] under [${type}]` }),
      (type) => `is refused below ${type}`,
    ),
  },
);

const _shards = { total: 1, successful: 1, failed: 0 };
const enumerating = (options, visible = [inIndices('staff')]) =>
  listing({ terms: { field: 'card', include: '.*', order: { _key: 'asc' }, size: 10, ...options } }, visible);
const name = 'card';

promises(
  'a terms enumeration',
  { as: asTermsEnum, under: noRules, world: having(['a', 'b', 'c']) },
  {
    'lists the terms of the visible documents': {
      under: redTeam,
      asks: { name, within: all },
      sends: { _shards, terms: ['a', 'b', 'c'], complete: true },
      searches: enumerating({}, [inIndices('staff'), filter, all]),
    },
    'takes its prefix literally': {
      asks: { name, prefix: 'aB1_.*' },
      searches: enumerating({ include: '[a][B]1_\\.\\*.*' }),
    },
    'may ignore its case': {
      asks: { name, prefix: 'aB1', ignoresCase: true },
      searches: enumerating({ include: '[aA][bB]1.*' }),
    },
    'goes on after a term': {
      asks: { name, after: 'a', size: 1 },
      sends: { _shards, terms: ['b'], complete: true },
      searches: enumerating({ size: 10_000 }),
    },
    'is complete if it fills the page': {
      world: having(['a', 'b'], { more: 1 }),
      asks: { name, size: 2 },
      sends: { _shards, terms: ['a', 'b'], complete: true },
    },
    'is incomplete if more terms could have filled it': {
      world: having(['a', 'b'], { more: 1 }),
      asks: { name, after: 'a' },
      sends: { _shards, terms: ['b'], complete: false },
    },
    'reads no index for a masked field': {
      under: someFields,
      asks: { name },
      searches: enumerating({ field: absent('card') }, [inIndices()]),
    },
    'nor for a number': {
      under: payInBoard,
      asks: { name: 'pay' },
      searches: enumerating({ field: absent('pay') }, [inIndices()]),
    },
    'nor for an object': {
      under: staff({ properties: { card: { properties: {} } } }),
      asks: { name },
      searches: enumerating({ field: absent('card') }, [inIndices()]),
    },
    'reads only the indices that show the field': {
      under: staffAndBoard({ fls: ['~card'] }),
      asks: { name },
      searches: enumerating({}, [inIndices('board')]),
    },
    'reads any kind of keyword': {
      under: staff({ properties: { card: { type: 'constant_keyword' } } }),
      asks: { name },
      searches: enumerating(),
    },
    'reads the key of a flattened field': {
      under: staff({ properties: { card: flattened } }),
      asks: { name: 'card.kind' },
      searches: enumerating({ field: 'card.kind' }),
    },
    ...each(
      'ip version',
      (type) => ({
        under: staffAndBoard({ properties: { card: { type } } }),
        asks: { name },
        refused: '[_terms_enum] on [card]',
      }),
      (type) => `is refused if an index has the type ${type}`,
    ),
  },
);
