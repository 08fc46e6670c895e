import type { Feature } from '../../pipeline/feature.ts';
import type { Route } from '../../pipeline/route.ts';
import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { QUERY_PARAMETERS, SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import { words } from '../../rewrite/search/shape.ts';
import { bulk } from './bulk.ts';
import { byQuery } from './by-query.ts';
import { reindex } from './reindex.ts';
import { BULK, BULK_ITEM, DELETE, INDEX, UPDATE, WRITE } from './rights.ts';
import { writeOne } from './single.ts';
import { getTask, steerTask } from './tasks.ts';

const WAITING = ['refresh', 'timeout', 'wait_for_active_shards'];
const ONE = [...WAITING, ...words('routing if_seq_no if_primary_term')];
const VERSIONS = ['version', 'version_type'];
const STORING = [...ONE, 'require_alias', 'include_source_on_error'];
const WHOLE = [...STORING, ...VERSIONS, ...words('op_type pipeline require_data_stream')];

const write = (row: Omit<Route, 'methods'> & Partial<Route>): Route => ({
  methods: ['POST', 'PUT'],
  cluster: [BULK],
  changes: 'documents',
  ...row,
});

const documents = [
  write({
    paths: ['/_bulk', '/{index}/_bulk'],
    summary: 'Each item as a single write; a refused item fails alone',
    action: BULK_ITEM,
    parameters: [
      ...WAITING,
      ...SOURCE_PARAMETERS,
      ...['index', 'routing', 'pipeline', 'require_alias', 'require_data_stream'],
      ...['list_executed_pipelines', 'include_source_on_error'],
    ],
    ownFormat: true,
    handle: bulk,
  }),
  write({
    paths: ['/{index}/_doc/{_id}'],
    summary: 'Never replaces a hidden document or field',
    action: INDEX,
    parameters: WHOLE,
    handle: (call) => writeOne(call, 'index'),
  }),
  write({
    methods: ['POST'],
    paths: ['/{index}/_doc'],
    summary: 'Adds a document',
    action: INDEX,
    parameters: WHOLE,
    handle: (call) => writeOne(call, 'index'),
  }),
  write({
    paths: ['/{index}/_create/{_id}'],
    summary: 'Adds a document',
    action: INDEX,
    parameters: WHOLE,
    handle: (call) => writeOne(call, 'create'),
  }),
  write({
    methods: ['POST'],
    paths: ['/{index}/_update/{_id}'],
    summary: 'Their documents and fields; a hidden document is missing',
    action: UPDATE,
    parameters: [...STORING, ...SOURCE_PARAMETERS, 'retry_on_conflict'],
    handle: (call) => writeOne(call, 'update'),
  }),
  write({
    methods: ['DELETE'],
    paths: ['/{index}/_doc/{_id}'],
    summary: 'Their documents; a hidden one is missing',
    action: DELETE,
    parameters: [...ONE, ...VERSIONS],
    handle: (call) => writeOne(call, 'delete'),
  }),
];

const SCROLL = 'indices:data/read/scroll';
const LONG_RUNNING = [...WAITING, ...words('wait_for_completion requests_per_second scroll slices max_docs')];
const BY_QUERY = [
  ...LONG_RUNNING,
  ...INDEX_OPTIONS,
  ...QUERY_PARAMETERS,
  ...SOURCE_PARAMETERS,
  ...words('conflicts preference request_cache routing scroll_size search_timeout search_type'),
  ...words('size sort stats terminate_after track_total_hits version source source_content_type'),
];

const queries = [
  write({
    methods: ['POST'],
    paths: ['/{index}/_update_by_query'],
    summary: 'Their documents; no scripts under field rules',
    cluster: [BULK, SCROLL],
    action: `${UPDATE}/byquery`,
    parameters: [...BY_QUERY, 'pipeline'],
    handle: (call) => byQuery(call, 'update'),
  }),
  write({
    methods: ['POST'],
    paths: ['/{index}/_delete_by_query'],
    summary: 'Their documents',
    cluster: [BULK, SCROLL],
    action: `${DELETE}/byquery`,
    parameters: BY_QUERY,
    handle: (call) => byQuery(call, 'delete'),
  }),
  write({
    methods: ['POST'],
    paths: ['/_reindex'],
    summary: 'Copies their documents and clear fields',
    cluster: [`${WRITE}reindex`, BULK, SCROLL],
    parameters: [...LONG_RUNNING, 'require_alias'],
    handle: reindex,
  }),
];

const tasks: Route[] = [
  {
    methods: ['GET'],
    paths: ['/_tasks/{_task}'],
    summary: 'A task that they began, by its sealed id',
    parameters: ['wait_for_completion', 'timeout'],
    changes: 'nothing',
    handle: getTask,
  },
  {
    methods: ['POST'],
    paths: [
      '/_tasks/{_task}/_cancel',
      ...['reindex', 'update_by_query', 'delete_by_query'].map((name) => `/_${name}/{_task}/_rethrottle`),
    ],
    summary: 'A task that they began, by its sealed id',
    parameters: ['wait_for_completion', 'requests_per_second'],
    changes: 'documents',
    handle: steerTask,
  },
];

export const writeFeatures: Feature[] = [
  { title: 'Writing documents', routes: [...documents, ...queries, ...tasks] },
];
