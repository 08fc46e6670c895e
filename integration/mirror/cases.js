// The kinds of request that the random searches do not make.
const BY_N = { sort: ['n'], size: 100 };
const RICH = { range: { salary: { gte: 40000 } } };
const IDS = ['1', '2', '3', '4', '5', '6', '999'];
const OPENSEARCH = { only: 'opensearch' };
const ELASTICSEARCH = { only: 'elasticsearch' };
const withModule = (name) => ({ modules: [name] });
/** Any other failure of the copy is a fault of the case, since two failures compare equal. */
const failing = (...failures) => ({ failures });

const steps = (name, play, more) => ({ name, play, ...more });
const call = (name, method, path, body, more) =>
  steps(name, async (send) => (await send(method, path, body)).seen, more);
const search = (name, body, more) => call(name, 'POST', '/§a/_search', { ...BY_N, ...body }, more);
const aggregate = (name, aggs, more) => call(name, 'POST', '/§staff/_search', { size: 0, aggs }, more);
const eachId = (name, request, more) =>
  steps(name, (send) => Promise.all(IDS.map((id) => request(send, id))), more);
const byId = (name, method, path, more) =>
  eachId(name, async (send, id) => (await send(method, path.replace('#', id))).seen, more);

async function scroll(send) {
  const pages = [await send('POST', '/§staff/_search?scroll=1m', { sort: ['n'], size: 13 })];
  const id = () => pages.at(-1).json._scroll_id;
  while (pages.at(-1).json.hits.hits.length > 0)
    pages.push(await send('POST', '/_search/scroll', { scroll: '1m', scroll_id: id() }));
  return [...pages, await send('DELETE', '/_search/scroll', { scroll_id: id() })].map(({ seen }) => seen);
}

const pointInTime = (path, key) => async (send) => {
  const id = (await send('POST', `/§staff${path}?keep_alive=1m`)).json[key];
  const { json } = await send('POST', '/_search', { ...BY_N, pit: { id, keep_alive: '1m' } });
  return [json.hits.hits.map((hit) => hit._source), (await send('DELETE', path, { [key]: id })).status];
};

export const EXACT = [
  call('count', 'POST', '/§staff/_count', { query: RICH }),
  call('count with q', 'GET', '/§*/_count?q=quick'),
  call(
    'options in the URL',
    'GET',
    '/§a/_search?q=review:quick+OR+fox&sort=n:desc&size=5&_source_excludes=b*&docvalue_fields=salary&version=true',
  ),
  call('q in place of the body query', 'POST', '/§a/_search?q=*', { ...BY_N, query: { match_none: {} } }),
  call(
    'a body in the URL',
    'GET',
    '/§a/_search?source_content_type=application/json&source=%7B%22sort%22:%22n%22%7D',
  ),
  call('comments and numbers as text', 'POST', '/§a/_search', '{/* all */ "sort": "n", "size": "99"}'),
  call(
    'a 64-bit search_after',
    'POST',
    '/§a/_search',
    '{"sort":"big","size":3,"search_after":[9007199254741001]}',
  ),
  call('filter_path without _index', 'POST', '/§a/_search?filter_path=hits.hits._source&pretty', BY_N),
  call('a total as a number', 'POST', '/§a/_search?rest_total_hits_as_int=true', BY_N),
  call(
    'msearch',
    'POST',
    '/§a/_msearch',
    [{}, BY_N, { index: ['§b', '§a'] }, { ...BY_N, query: RICH }, { index: '§a' }, { sort: 'nowhere' }],
    failing('query_shard_exception'),
  ),

  byId('get', 'GET', '/§a/_doc/#'),
  byId('head', 'HEAD', '/§a/_doc/#'),
  byId(
    'source',
    'GET',
    '/§a/_source/#?_source_includes=pay,n,email',
    failing('resource_not_found_exception'),
  ),
  byId('get of stored fields', 'GET', '/§a/_doc/#?stored_fields=badge'),
  byId(
    'get with a wrong version',
    'GET',
    '/§a/_doc/#?version=9',
    failing('version_conflict_engine_exception'),
  ),
  byId('term vectors', 'GET', '/§a/_termvectors/#?fields=bio,review&field_statistics=false'),
  call('mget by ids', 'POST', '/§a/_mget', { ids: IDS }),
  call('mget of several indices', 'POST', '/_mget', {
    docs: IDS.flatMap((_id) => [
      { _index: '§a', _id },
      { _index: '§b', _id: `4${_id}`, _source: ['salary'] },
    ]),
  }),
  call('mtermvectors', 'POST', '/§a/_mtermvectors?fields=bio,review&field_statistics=false', { ids: IDS }),
  eachId(
    'explain',
    async (send, id) => (await send('POST', `/§a/_explain/${id}`, { query: RICH })).json.matched,
  ),
  call('validate', 'POST', '/§a/_validate/query', { query: { range: { salary: { gte: 'many' } } } }),
  call(
    'terms_enum',
    'POST',
    '/§a/_terms_enum',
    { field: 'tags', string: 'P', case_insensitive: true },
    ELASTICSEARCH,
  ),
  call(
    'terms_enum of a hidden field',
    'POST',
    '/§a/_terms_enum',
    { field: 'badge', size: 3, search_after: 'badge2' },
    ELASTICSEARCH,
  ),

  eachId(
    'a terms lookup',
    async (send, id) =>
      (
        await send('POST', '/§a/_count', {
          query: { terms: { 'pay.iban': { index: '§a', id, path: 'pay.iban' } } },
        })
      ).seen,
  ),
  eachId('more_like_this by id', async (send, _id) => {
    const like = {
      fields: ['bio', 'review'],
      like: [{ _index: '§a', _id }],
      min_term_freq: 1,
      min_doc_freq: 1,
      minimum_should_match: 1,
    };
    return (await send('POST', '/§a/_search', { ...BY_N, _source: false, query: { more_like_this: like } }))
      .seen;
  }),
  search('a field pattern that also fits a point', {
    query: { simple_query_string: { query: 'fox', fields: ['*ice', 'bio'] } },
  }),
  search('inner hits', {
    query: { nested: { path: 'skills', query: { match_all: {} }, inner_hits: { fields: ['skills.*'] } } },
  }),
  search('a nested sort', {
    sort: [
      { 'skills.level': { nested: { path: 'skills', filter: { match: { 'skills.note': 'fox' } } } } },
      'n',
    ],
  }),
  search('a sort by distance', {
    sort: [{ _geo_distance: { office: [5, 5], unit: 'km' } }, 'n'],
    _source: false,
  }),
  search('a rescore', {
    sort: undefined,
    _source: false,
    query: { ids: { values: ['7'] } },
    rescore: { query: { rescore_query: RICH } },
  }),
  search('highlights in inner and top hits, without the terms of the filter', {
    collapse: {
      field: 'payload',
      inner_hits: { name: 'all', sort: ['n'], highlight: { fields: { '*': {} } } },
    },
    aggs: { top: { top_hits: { sort: ['n'], highlight: { fields: { '*': {} } } } } },
  }),
  search(
    'a script field on a clear field',
    { script_fields: { salary: { script: "doc['n'].value * 2" } }, _source: false },
    withModule('lang-painless'),
  ),
  search(
    'a derived field',
    {
      derived: { twice: { type: 'long', script: "emit(doc['n'].value * 2)" } },
      fields: ['twice'],
      _source: false,
    },
    OPENSEARCH,
  ),
  search(
    'a runtime field over the source',
    { runtime_mappings: { badge: { type: 'keyword' } }, fields: ['badge'], _source: false },
    ELASTICSEARCH,
  ),
  call(
    'a template',
    'POST',
    '/§a/_search/template',
    { source: '{"query":{"range":{"{{f}}":{"gte":40000}}},"sort":"n"}', params: { f: 'salary' } },
    withModule('lang-mustache'),
  ),
  call(
    'templates',
    'POST',
    '/§a/_msearch/template',
    [{}, { source: '{"sort":"n","size":{{size}}}', params: { size: 2 } }],
    withModule('lang-mustache'),
  ),

  aggregate('terms of a masked field', {
    a: { terms: { field: 'email', size: 3 }, aggs: { n: { max: { field: 'n' } } } },
  }),
  aggregate('rare terms of a masked field', { a: { rare_terms: { field: 'email', max_doc_count: 4 } } }),
  aggregate(
    'multi_terms with a masked field',
    { a: { multi_terms: { terms: [{ field: 'payload' }, { field: 'email' }] } } },
    withModule('x-pack-analytics'),
  ),
  aggregate('counts of a masked field', {
    a: { cardinality: { field: 'email' } },
    b: { value_count: { field: 'email' } },
  }),
  aggregate('empty buckets of a nested field', {
    a: {
      nested: { path: 'skills' },
      aggs: {
        b: {
          filter: { match_none: {} },
          aggs: { c: { terms: { field: 'skills.title', min_doc_count: '0' } } },
        },
      },
    },
  }),
  aggregate('a pipeline into global', {
    all: {
      global: {},
      aggs: { by: { terms: { field: 'payload' } }, most: { max_bucket: { buckets_path: 'by>_count' } } },
    },
  }),
  steps('scroll', scroll),
  steps('a point in time', pointInTime('/_pit', 'id'), ELASTICSEARCH),
  steps('a point in time', pointInTime('/_search/point_in_time', 'pit_id'), OPENSEARCH),
];

const masked = (terms, more) => ({
  user: 'masks',
  body: { aggs: { a: { terms: { field: 'email', ...terms } }, ...more } },
});

export const REFUSED = [
  { name: 'a profile', user: 'rows', body: { profile: true }, reason: /\[profile\].*leave it out/ },
  { name: 'an explanation', user: 'rows', path: '/§a/_search?explain=true', reason: /\[explain\]/ },
  {
    name: 'a suggester under a filter',
    user: 'rows',
    path: '/§a/_search?suggest_field=bio&suggest_text=mergar',
    reason: /suggester/,
  },
  {
    name: 'a rewritten query',
    user: 'rows',
    path: '/§a/_validate/query?rewrite=true&q=bio:m*',
    reason: /\[rewrite\]/,
  },
  {
    name: 'term statistics',
    user: 'rows',
    path: '/§a/_termvectors/1?term_statistics',
    reason: /term_statistics/,
  },
  {
    name: 'a script that matches',
    user: 'rows',
    body: { query: { script: { script: 'true' } } },
    reason: /could fail on documents/,
  },
  {
    name: 'a score that matches',
    user: 'rows',
    body: { query: { function_score: { min_score: 2 } } },
    reason: /min_score/,
  },
  {
    name: 'a script on a hidden field',
    user: 'columns',
    body: { aggs: { a: { max: { script: "doc['wage'].value" } } } },
    reason: /this script/,
  },
  {
    name: 'a script on the source',
    user: 'columns',
    body: { script_fields: { a: { script: 'params._source' } } },
    reason: /this script/,
  },
  {
    name: "a runtime field over the filter's",
    user: 'rows',
    body: { runtime_mappings: { dept: { type: 'long' } } },
    reason: /another name/,
  },
  {
    name: 'a runtime field over _index',
    user: 'rows',
    body: { runtime_mappings: { _index: { type: 'keyword' } } },
    reason: /another name/,
  },
  {
    name: 'a lookup field',
    user: 'rows',
    body: { runtime_mappings: { other: { type: 'lookup', target_index: '§b' } } },
    reason: /would not be filtered/,
  },
  {
    name: 'a lookup in a forbidden index',
    user: 'rows',
    body: { query: { terms: { n: { index: 'vault', id: '1', path: 'n' } } } },
    reason: /on \[vault\]/,
  },
  {
    name: 'a boost of a forbidden index',
    user: 'rows',
    body: { indices_boost: [{ vault: 2 }] },
    reason: /on \[vault\]/,
  },
  {
    name: 'an inline search pipeline',
    user: 'rows',
    body: { search_pipeline: {} },
    reason: /search pipeline/,
  },
  {
    name: 'a sort on a field that one index hides',
    user: 'mixed',
    path: '/§staff/_search',
    body: { sort: 'salary' },
    reason: /only some of these indices/,
  },
  {
    name: 'a choice among masked keys',
    ...masked({ include: 'mail1.*' }),
    reason: /\[include\] on the masked field/,
  },
  { name: 'an order by masked keys', ...masked({ order: { _key: 'asc' } }), reason: /ordering by key/ },
  {
    name: 'a pipeline that prints masked keys',
    ...masked({}, { b: { max_bucket: { buckets_path: 'a>_count' } } }),
    reason: /masked buckets/,
  },
  ...['>a>_count', '\u0001a>_count', 'a._count'].map((path) => ({
    name: `the same by the path ${JSON.stringify(path)}, beside an aggregation that is named like it`,
    ...masked(
      {},
      {
        'a._count': { filter: { match_all: {} }, aggs: { top: { top_hits: {} } } },
        b: { max_bucket: { buckets_path: path } },
      },
    ),
    reason: /masked buckets/,
  })),
  {
    name: 'a guess at a masked value',
    user: 'masks',
    body: { aggs: { a: { cardinality: { field: 'email', missing: 'x' } } } },
    reason: /\[missing\]/,
  },
  {
    name: 'a raw scroll id',
    user: 'rows',
    path: '/_search/scroll',
    body: { scroll_id: 'FGluY2x1ZGVfY29udGV4dF91dWlk' },
    reason: /not issued to user/,
  },
  {
    name: 'an unknown route',
    user: 'rows',
    path: '/§a/_rank_eval',
    body: {},
    reason: /not available with your permissions/,
  },
  {
    name: 'an unknown query',
    user: 'rows',
    body: { query: { novel: {} } },
    status: 400,
    reason: /unknown query \[novel\]/,
  },
  {
    name: 'an unknown key',
    user: 'rows',
    body: { qurey: {} },
    status: 400,
    reason: /does not support \[qurey\]/,
  },
  {
    name: 'an unknown parameter',
    user: 'rows',
    path: '/§a/_search?novel=1',
    status: 400,
    reason: /unrecognized parameter/,
  },
  { name: 'a repeated key', user: 'rows', body: '{"size":1,"size":2}', status: 400, reason: /duplicate key/ },
  {
    name: 'a reply in YAML',
    user: 'rows',
    path: '/§a/_search?format=yaml',
    status: 406,
    reason: /ask for JSON/,
  },
];
