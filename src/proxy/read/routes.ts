import { GET, MULTI_GET, SEARCH } from '../../common/actions.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type RouteGroup, rows } from '../../pipeline/route.ts';
import { FOLDED_PARAMETERS, QUERY_PARAMETERS, SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import { ASYNC, BODY_IN_URL } from '../parameters.ts';
import { asyncStatus, deleteAsync, getAsync, submitAsync } from './async.ts';
import { get, getSource, multiGet } from './get.ts';
import { explain, termsEnum, validate } from './inspect.ts';
import { multiSearch } from './msearch.ts';
import { clearScroll, closePointInTime, openPointInTime, scroll } from './scroll.ts';
import { count, search } from './search.ts';
import { HEADER_OPTIONS, MULTI_OPTIONS } from './send.ts';
import { multiSearchTemplate, renderTemplate, searchTemplate } from './template.ts';
import { multiTermVectors, TERM_VECTOR_PARAMETERS, termVectors } from './term-vectors.ts';

const READ = 'indices:data/read/';
const TARGET = ['index', ...INDEX_OPTIONS, BODY_IN_URL];
const TUNING = 'batched_reduce_size include_named_queries_score cancel_after_time_interval phase_took';
const SEARCH_OPTIONS = [...TARGET, ...HEADER_OPTIONS, ...MULTI_OPTIONS, TUNING];
const MULTI_SEARCH = [...TARGET, ...MULTI_OPTIONS, TUNING, 'search_type routing max_concurrent_searches'];
const GET_OPTIONS = [...SOURCE_PARAMETERS, 'stored_fields routing preference realtime refresh'];
const PIT_OPTIONS = [...INDEX_OPTIONS, 'keep_alive preference routing max_concurrent_shard_requests'];
const READS = { changes: 'nothing' } as const;

const searches = rows(READS, {
  'GET POST /_search /{index}/_search': {
    summary: 'Their documents and fields',
    action: SEARCH,
    parameters: [...SEARCH_OPTIONS, ...FOLDED_PARAMETERS, 'scroll'],
    handle: search,
  },
  'GET POST /_count /{index}/_count': {
    summary: 'The number of their documents',
    action: SEARCH,
    parameters: [...TARGET, ...QUERY_PARAMETERS, 'min_score terminate_after preference routing'],
    handle: count,
  },
  'GET POST /_msearch /{index}/_msearch': {
    summary: 'Each item as a search; a refused item fails alone',
    cluster: [`${READ}msearch`],
    action: SEARCH,
    parameters: MULTI_SEARCH,
    handle: multiSearch,
  },
  'GET POST /_search/template /{index}/_search/template': {
    summary: 'Rendered first, then as a search',
    cluster: [`${READ}search/template`],
    action: SEARCH,
    parameters: [...SEARCH_OPTIONS, 'scroll explain profile search_pipeline'],
    handle: searchTemplate,
  },
  'GET POST /_msearch/template /{index}/_msearch/template': {
    summary: 'Rendered first, then as an msearch',
    cluster: [`${READ}msearch/template`],
    action: SEARCH,
    parameters: MULTI_SEARCH,
    handle: multiSearchTemplate,
  },
  'GET POST /_render/template /_render/template/{id}': {
    summary: 'The rendered template',
    cluster: [`${READ}search/template`],
    parameters: [BODY_IN_URL],
    handle: renderTemplate,
  },
  'GET POST /{index}/_explain/{_id}': {
    summary: 'Whether their document matches; under a rule, without details',
    action: `${READ}explain`,
    parameters: [BODY_IN_URL, ...QUERY_PARAMETERS, 'routing preference'],
    handle: explain,
  },
  'GET POST /_validate/query /{index}/_validate/query': {
    summary: 'Whether the query is valid on their fields; under a rule, without `explain` or `rewrite`',
    action: 'indices:admin/validate/query',
    parameters: [...TARGET, ...QUERY_PARAMETERS, 'explain rewrite all_shards'],
    handle: validate,
  },
  'GET POST /{index}/_terms_enum': {
    engine: 'elasticsearch',
    summary: 'The terms of their documents',
    action: `${READ}xpack/termsenum/list`,
    parameters: TARGET,
    handle: termsEnum,
  },
});

const documents = rows(READS, {
  'GET HEAD /{index}/_doc/{_id}': {
    summary: 'In real time; a hidden document is missing',
    action: GET,
    parameters: [...GET_OPTIONS, 'version version_type'],
    handle: get,
  },
  'GET HEAD /{index}/_source/{_id}': {
    summary: 'As a get',
    action: GET,
    parameters: [...GET_OPTIONS, 'version version_type'],
    handle: getSource,
  },
  'GET POST /_mget /{index}/_mget': {
    summary: 'Each item as a get; a refused item fails alone',
    cluster: [`${READ}mget`],
    action: MULTI_GET,
    parameters: [...GET_OPTIONS, BODY_IN_URL, 'index'],
    handle: multiGet,
  },
  'GET POST /{index}/_termvectors /{index}/_termvectors/{_id}': {
    summary: 'Clear fields of their documents; under a filter, without statistics',
    action: `${READ}tv`,
    parameters: [...TERM_VECTOR_PARAMETERS, BODY_IN_URL],
    handle: termVectors,
  },
  'GET POST /_mtermvectors /{index}/_mtermvectors': {
    summary: 'Each item as `_termvectors`',
    cluster: [`${READ}mtv`],
    action: `${READ}mtv[shard]`,
    parameters: [...TERM_VECTOR_PARAMETERS, BODY_IN_URL, 'ids'],
    handle: multiTermVectors,
  },
});

const OPEN_PIT = {
  summary: 'A sealed id; each use is judged as a search',
  action: `${READ}open_point_in_time`,
  handle: openPointInTime,
};
const CLOSE_PIT = { summary: 'Their own', cluster: [`${READ}close_point_in_time`], handle: closePointInTime };
const SUBMIT = {
  summary: 'As a search, with a sealed id',
  cluster: [`${READ}async_search/submit`],
  action: SEARCH,
  parameters: [...SEARCH_OPTIONS, ...FOLDED_PARAMETERS, ASYNC],
  handle: submitAsync,
};

const continued = rows(READS, {
  'GET POST /_search/scroll /_search/scroll/{scroll_id}': {
    summary: 'Their own scroll, while their permissions are unchanged',
    cluster: [`${READ}scroll`],
    parameters: [BODY_IN_URL, 'scroll scroll_id rest_total_hits_as_int'],
    // Each call moves the scroll on, so it must not be repeated.
    changes: 'documents',
    handle: scroll,
  },
  'DELETE /_search/scroll /_search/scroll/{scroll_id}': {
    summary: 'Their own',
    cluster: [`${READ}scroll/clear`],
    parameters: [BODY_IN_URL, 'scroll_id'],
    handle: clearScroll,
  },
  'POST /{index}/_pit': {
    ...OPEN_PIT,
    engine: 'elasticsearch',
    parameters: [...PIT_OPTIONS, 'allow_partial_search_results'],
  },
  'DELETE /_pit': { ...CLOSE_PIT, engine: 'elasticsearch' },
  'POST /{index}/_search/point_in_time': {
    ...OPEN_PIT,
    engine: 'opensearch',
    parameters: [...PIT_OPTIONS, 'allow_partial_pit_creation'],
  },
  'DELETE /_search/point_in_time': { ...CLOSE_PIT, engine: 'opensearch' },
  'POST /_async_search /{index}/_async_search': { ...SUBMIT, engine: 'elasticsearch' },
  'POST /_plugins/_asynchronous_search': { ...SUBMIT, engine: 'opensearch' },
  'GET /_async_search/{id} /_plugins/_asynchronous_search/{id}': {
    summary: 'Their own search, while their permissions are unchanged',
    cluster: [`${READ}async_search/get`],
    parameters: [ASYNC, 'typed_keys return_intermediate_results'],
    handle: getAsync,
  },
  'DELETE /_async_search/{id} /_plugins/_asynchronous_search/{id}': {
    summary: 'Their own',
    cluster: [`${READ}async_search/delete`],
    handle: deleteAsync,
  },
  'GET /_async_search/status/{id}': {
    engine: 'elasticsearch',
    summary: "Their own; Kibana's server user may ask for anyone's",
    cluster: ['cluster:monitor/async_search/status'],
    parameters: ['keep_alive'],
    forAdministrators: true,
    handle: asyncStatus,
  },
});

export const readGroups: RouteGroup[] = [
  { title: 'Search', routes: searches },
  { title: 'Documents by id', routes: documents },
  { title: 'Scrolls, points in time and async searches', routes: continued },
];
