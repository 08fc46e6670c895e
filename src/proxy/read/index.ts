import type { Feature } from '../../pipeline/feature.ts';
import type { Route } from '../../pipeline/route.ts';
import { SEARCH } from '../../pipeline/sight.ts';
import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { FOLDED_PARAMETERS, QUERY_PARAMETERS, SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import { asyncStatus, deleteAsync, getAsync, submitAsync } from './async.ts';
import { GET, MULTI_GET } from './documents.ts';
import { get, getSource, multiGet } from './get.ts';
import { explain, termsEnum, validate } from './inspect.ts';
import { multiSearch } from './msearch.ts';
import { clearScroll, closePointInTime, openPointInTime, scroll } from './scroll.ts';
import { count, search } from './search.ts';
import { HEADER_OPTIONS, MULTI_OPTIONS } from './send.ts';
import { multiSearchTemplate, renderTemplate, searchTemplate } from './template.ts';
import { multiTermVectors, TERM_VECTOR_PARAMETERS, termVectors } from './term-vectors.ts';

const READ = 'indices:data/read/';
const IN_URL = ['source', 'source_content_type'];
const TARGET = ['index', ...INDEX_OPTIONS, ...IN_URL];
const TUNING = [
  'batched_reduce_size',
  'include_named_queries_score',
  'cancel_after_time_interval',
  'phase_took',
];
const SEARCH_OPTIONS = [...TARGET, ...HEADER_OPTIONS, ...MULTI_OPTIONS, ...TUNING];
const MULTI_SEARCH = [
  ...TARGET,
  ...MULTI_OPTIONS,
  'search_type',
  'routing',
  'max_concurrent_searches',
  ...TUNING,
];
const GET_OPTIONS = [...SOURCE_PARAMETERS, 'stored_fields', 'routing', 'preference', 'realtime', 'refresh'];
const ASYNC = ['wait_for_completion_timeout', 'keep_alive', 'keep_on_completion'];
const OPENSEARCH_ASYNC = '/_plugins/_asynchronous_search';

const withIndex = (path: string): string[] => [path, `/{index}${path}`];
const read = (row: Omit<Route, 'methods'> & Partial<Route>): Route => ({
  methods: ['GET', 'POST'],
  changes: 'nothing',
  ...row,
});

const searches = [
  read({
    paths: withIndex('/_search'),
    summary: 'Their documents and fields',
    action: SEARCH,
    parameters: [...SEARCH_OPTIONS, ...FOLDED_PARAMETERS, 'scroll'],
    handle: search,
  }),
  read({
    paths: withIndex('/_count'),
    summary: 'The number of their documents',
    action: SEARCH,
    parameters: [...TARGET, ...QUERY_PARAMETERS, 'min_score', 'terminate_after', 'preference', 'routing'],
    handle: count,
  }),
  read({
    paths: withIndex('/_msearch'),
    summary: 'Each item as a search; a refused item fails alone',
    cluster: [`${READ}msearch`],
    action: SEARCH,
    parameters: MULTI_SEARCH,
    handle: (call) => multiSearch(call),
  }),
  read({
    paths: withIndex('/_search/template'),
    summary: 'Rendered first, then as a search',
    cluster: [`${READ}search/template`],
    action: SEARCH,
    parameters: [...SEARCH_OPTIONS, 'scroll', 'explain', 'profile', 'search_pipeline'],
    handle: searchTemplate,
  }),
  read({
    paths: withIndex('/_msearch/template'),
    summary: 'Rendered first, then as an msearch',
    cluster: [`${READ}msearch/template`],
    action: SEARCH,
    parameters: MULTI_SEARCH,
    handle: multiSearchTemplate,
  }),
  read({
    paths: ['/_render/template', '/_render/template/{id}'],
    summary: 'The rendered template',
    cluster: [`${READ}search/template`],
    parameters: IN_URL,
    handle: renderTemplate,
  }),
  read({
    paths: ['/{index}/_explain/{_id}'],
    summary: 'Whether their document matches; under a rule, without details',
    action: `${READ}explain`,
    parameters: [...IN_URL, ...QUERY_PARAMETERS, 'routing', 'preference'],
    handle: explain,
  }),
  read({
    paths: withIndex('/_validate/query'),
    summary: 'Whether the query is valid on their fields; under a rule, without `explain` or `rewrite`',
    action: 'indices:admin/validate/query',
    parameters: [...TARGET, ...QUERY_PARAMETERS, 'explain', 'rewrite', 'all_shards'],
    handle: validate,
  }),
  read({
    paths: ['/{index}/_terms_enum'],
    engine: 'elasticsearch',
    summary: 'The terms of their documents',
    action: `${READ}xpack/termsenum/list`,
    parameters: TARGET,
    handle: termsEnum,
  }),
];

const documents = [
  read({
    methods: ['GET', 'HEAD'],
    paths: ['/{index}/_doc/{_id}'],
    summary: 'In real time; a hidden document is missing',
    action: GET,
    parameters: [...GET_OPTIONS, 'version', 'version_type'],
    handle: get,
  }),
  read({
    methods: ['GET', 'HEAD'],
    paths: ['/{index}/_source/{_id}'],
    summary: 'As a get',
    action: GET,
    parameters: [...GET_OPTIONS, 'version', 'version_type'],
    handle: getSource,
  }),
  read({
    paths: withIndex('/_mget'),
    summary: 'Each item as a get; a refused item fails alone',
    cluster: [`${READ}mget`],
    action: MULTI_GET,
    parameters: [...GET_OPTIONS, ...IN_URL, 'index'],
    handle: multiGet,
  }),
  read({
    paths: ['/{index}/_termvectors', '/{index}/_termvectors/{_id}'],
    summary: 'Clear fields of their documents; under a filter, without statistics',
    action: `${READ}tv`,
    parameters: [...TERM_VECTOR_PARAMETERS, ...IN_URL],
    handle: termVectors,
  }),
  read({
    paths: withIndex('/_mtermvectors'),
    summary: 'Each item as `_termvectors`',
    cluster: [`${READ}mtv`],
    action: `${READ}mtv[shard]`,
    parameters: [...TERM_VECTOR_PARAMETERS, ...IN_URL, 'ids'],
    handle: multiTermVectors,
  }),
];

const openPit = {
  methods: ['POST'],
  summary: 'A sealed id; each use is judged as a search',
  action: `${READ}open_point_in_time`,
  handle: openPointInTime,
};
const closePit = {
  methods: ['DELETE'],
  summary: 'Their own',
  cluster: [`${READ}close_point_in_time`],
  handle: closePointInTime,
};
const PIT_OPTIONS = [
  ...INDEX_OPTIONS,
  'keep_alive',
  'preference',
  'routing',
  'max_concurrent_shard_requests',
];
const submit = {
  methods: ['POST'],
  summary: 'As a search, with a sealed id',
  cluster: [`${READ}async_search/submit`],
  action: SEARCH,
  parameters: [...SEARCH_OPTIONS, ...FOLDED_PARAMETERS, ...ASYNC],
  handle: submitAsync,
};

const continued = [
  read({
    paths: ['/_search/scroll', '/_search/scroll/{scroll_id}'],
    summary: 'Their own scroll, while their permissions are unchanged',
    cluster: [`${READ}scroll`],
    parameters: [...IN_URL, 'scroll', 'scroll_id', 'rest_total_hits_as_int'],
    // Each call moves the scroll on, so it must not be repeated.
    changes: 'documents',
    handle: scroll,
  }),
  read({
    methods: ['DELETE'],
    paths: ['/_search/scroll', '/_search/scroll/{scroll_id}'],
    summary: 'Their own',
    cluster: [`${READ}scroll/clear`],
    parameters: [...IN_URL, 'scroll_id'],
    handle: clearScroll,
  }),
  read({
    ...openPit,
    engine: 'elasticsearch',
    paths: ['/{index}/_pit'],
    parameters: [...PIT_OPTIONS, 'allow_partial_search_results'],
  }),
  read({ ...closePit, engine: 'elasticsearch', paths: ['/_pit'] }),
  read({
    ...openPit,
    engine: 'opensearch',
    paths: ['/{index}/_search/point_in_time'],
    parameters: [...PIT_OPTIONS, 'allow_partial_pit_creation'],
  }),
  read({ ...closePit, engine: 'opensearch', paths: ['/_search/point_in_time'] }),
  read({ ...submit, engine: 'elasticsearch', paths: withIndex('/_async_search') }),
  read({ ...submit, engine: 'opensearch', paths: [OPENSEARCH_ASYNC] }),
  read({
    methods: ['GET'],
    paths: ['/_async_search/{id}', `${OPENSEARCH_ASYNC}/{id}`],
    summary: 'Their own search, while their permissions are unchanged',
    cluster: [`${READ}async_search/get`],
    parameters: [...ASYNC, 'typed_keys', 'return_intermediate_results'],
    handle: getAsync,
  }),
  read({
    methods: ['DELETE'],
    paths: ['/_async_search/{id}', `${OPENSEARCH_ASYNC}/{id}`],
    summary: 'Their own',
    cluster: [`${READ}async_search/delete`],
    handle: deleteAsync,
  }),
  read({
    methods: ['GET'],
    engine: 'elasticsearch',
    paths: ['/_async_search/status/{id}'],
    summary: "Their own; Kibana's server user may ask for anyone's",
    cluster: ['cluster:monitor/async_search/status'],
    parameters: ['keep_alive'],
    forAdministrators: true,
    handle: asyncStatus,
  }),
];

export const readFeatures: Feature[] = [
  { title: 'Search', routes: searches },
  { title: 'Documents by id', routes: documents },
  { title: 'Scrolls, points in time and async searches', routes: continued },
];
