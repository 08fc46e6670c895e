import { BULK, BULK_ITEM, DELETE, INDEX, UPDATE, WRITE } from '../../common/actions.ts';
import type { Call } from '../../pipeline/call.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type RouteGroup, rows } from '../../pipeline/route.ts';
import { QUERY_PARAMETERS, SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import { BODY_IN_URL } from '../parameters.ts';
import { bulk } from './bulk.ts';
import { byQuery } from './by-query.ts';
import { reindex } from './reindex.ts';
import { writeOne } from './single.ts';
import { controlTask, getTask } from './tasks.ts';

const WAITING = 'refresh timeout wait_for_active_shards';
const ONE = 'routing if_seq_no if_primary_term';
const STORING = [ONE, 'require_alias include_source_on_error'];
const INDEXING = [...STORING, 'version version_type op_type pipeline require_data_stream'];
const LONG_RUNNING = 'wait_for_completion requests_per_second scroll slices max_docs';
const BY_QUERY = [
  ...[LONG_RUNNING, BODY_IN_URL, ...INDEX_OPTIONS, ...QUERY_PARAMETERS, ...SOURCE_PARAMETERS],
  'conflicts preference request_cache routing scroll_size search_timeout search_type',
  'size sort stats terminate_after track_total_hits version',
];
const SCROLL = 'indices:data/read/scroll';
const WRITES = { cluster: [BULK], changes: 'documents', parameters: [WAITING] } as const;

const documents = rows(WRITES, {
  'POST PUT /_bulk /{index}/_bulk': {
    summary: 'Each item as a single write; a refused item fails alone',
    action: BULK_ITEM,
    parameters: [
      ...SOURCE_PARAMETERS,
      'index routing pipeline require_alias require_data_stream list_executed_pipelines include_source_on_error',
    ],
    ownFormat: true,
    handle: bulk,
  },
  'POST PUT /{index}/_doc/{_id}': {
    summary: 'Never replaces a hidden document or field',
    action: INDEX,
    parameters: INDEXING,
    handle: (call: Call) => writeOne(call, 'index'),
  },
  'POST /{index}/_doc': {
    summary: 'Adds a document',
    action: INDEX,
    parameters: INDEXING,
    handle: (call: Call) => writeOne(call, 'index'),
  },
  'POST PUT /{index}/_create/{_id}': {
    summary: 'Adds a document',
    action: INDEX,
    parameters: INDEXING,
    handle: (call: Call) => writeOne(call, 'create'),
  },
  'POST /{index}/_update/{_id}': {
    summary: 'Their documents and fields; a hidden document is missing',
    action: UPDATE,
    parameters: [...STORING, ...SOURCE_PARAMETERS, 'retry_on_conflict'],
    handle: (call: Call) => writeOne(call, 'update'),
  },
  'DELETE /{index}/_doc/{_id}': {
    summary: 'Their documents; a hidden one is missing',
    action: DELETE,
    parameters: [ONE, 'version version_type'],
    handle: (call: Call) => writeOne(call, 'delete'),
  },
  'POST /{index}/_update_by_query': {
    summary: 'Their documents; no scripts under field rules',
    cluster: [BULK, SCROLL],
    action: `${UPDATE}/byquery`,
    parameters: [...BY_QUERY, 'pipeline'],
    handle: (call: Call) => byQuery(call, 'update'),
  },
  'POST /{index}/_delete_by_query': {
    summary: 'Their documents',
    cluster: [BULK, SCROLL],
    action: `${DELETE}/byquery`,
    parameters: BY_QUERY,
    handle: (call: Call) => byQuery(call, 'delete'),
  },
  'POST /_reindex': {
    summary: 'Copies their documents and clear fields',
    cluster: [`${WRITE}reindex`, BULK, SCROLL],
    parameters: [LONG_RUNNING, 'require_alias'],
    handle: reindex,
  },
});

const OWN_TASK = { summary: 'A task that they began, by its sealed id' };
const RETHROTTLE =
  '/_reindex/{_task}/_rethrottle /_update_by_query/{_task}/_rethrottle /_delete_by_query/{_task}/_rethrottle';

const tasks = rows(OWN_TASK, {
  'GET /_tasks/{_task}': { parameters: ['wait_for_completion timeout'], changes: 'nothing', handle: getTask },
  [`POST /_tasks/{_task}/_cancel ${RETHROTTLE}`]: {
    parameters: ['wait_for_completion requests_per_second'],
    changes: 'documents',
    handle: controlTask,
  },
});

export const writeGroups: RouteGroup[] = [{ title: 'Writing documents', routes: [...documents, ...tasks] }];
