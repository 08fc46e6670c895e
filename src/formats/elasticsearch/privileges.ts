/** Elasticsearch 8.19's privileges as actions. Those for features that Searchwarden refuses are left out. */

const read = (...names: string[]): string[] => names.map((name) => `indices:data/read/${name}`);
const write = (...names: string[]): string[] => names.map((name) => `indices:data/write/${name}`);
const admin = (...names: string[]): string[] => names.map((name) => `indices:admin/${name}`);
const cluster = (...names: string[]): string[] => names.map((name) => `cluster:admin/${name}`);
const xpack = (name: string): string[] => [
  `cluster:admin/xpack/${name}/*`,
  `cluster:monitor/xpack/${name}/*`,
];

const BULK = write('bulk*', 'simulate/bulk*');
const SHARDS = admin('resolve/cluster', 'search/search_shards', 'shards/search_shards');
const TEMPLATES = admin('template/*', 'index_template/*');
const TRANSFORMS = ['cluster:monitor/transform/*', 'cluster:monitor/data_frame/*'];
const SNAPSHOTS = cluster('repository/get', 'snapshot/get', 'snapshot/status*');

export const AUTO_PUT = 'indices:admin/mapping/auto_put';
/** These also let a write add fields to an index, though not to a data stream. */
export const ADD_FIELDS = ['index', 'create', 'create_doc'];

const INDEX = {
  all: ['*'],
  auto_configure: [...admin('auto_create'), AUTO_PUT],
  create: [...write('index*'), ...BULK],
  // The plain `index` action would let its holder overwrite documents.
  create_doc: [...write('index:op_type/create'), ...BULK],
  create_index: admin('create', 'auto_create', 'data_stream/create'),
  delete: write('delete*', 'bulk*'),
  delete_index: admin('delete', 'data_stream/delete'),
  index: [...write('index*', 'update*'), ...BULK],
  maintenance: admin('refresh*', 'flush*', 'synced_flush', 'forcemerge*'),
  manage: ['indices:monitor/*', ...admin('*'), ...read('field_caps*', 'xpack/rollup/get/index/caps*')],
  manage_data_stream_lifecycle: admin('data_stream/lifecycle/*'),
  manage_ilm: admin('ilm/*'),
  monitor: ['indices:monitor/*'],
  read: [...read('*'), ...admin('resolve/index', 'resolve/cluster')],
  view_index_metadata: [
    ...admin(
      'get',
      'aliases/get',
      'mappings/get',
      'mappings/fields/get*',
      'validate/query*',
      'resolve/index',
    ),
    ...admin('ilm/explain', 'data_stream/get', 'data_stream/lifecycle/get', 'data_stream/lifecycle/explain'),
    ...SHARDS,
    ...read('field_caps*', 'xpack/rollup/get/index/caps*'),
    'indices:monitor/settings/get',
    'indices:monitor/transform/checkpoint*',
  ],
  write: [...write('*'), AUTO_PUT],
};

const CLUSTER = {
  all: ['*'],
  cancel_task: cluster('tasks/cancel*'),
  create_snapshot: [...cluster('snapshot/create'), ...SNAPSHOTS],
  manage: ['cluster:*', ...TEMPLATES, '-cluster:admin/xpack/security/*', '-cluster:admin?searchguard*'],
  manage_enrich: xpack('enrich'),
  grant_api_key: cluster('xpack/security/api_key/grant'),
  manage_own_api_key: cluster('xpack/security/api_key/create'),
  manage_ilm: cluster('ilm/*'),
  manage_index_templates: [...TEMPLATES, ...cluster('component_template/*')],
  manage_ingest_pipelines: cluster('ingest/pipeline/*'),
  manage_pipeline: cluster('ingest/pipeline/*'),
  manage_rollup: xpack('rollup'),
  manage_slm: cluster('slm/*', 'ilm/start', 'ilm/stop', 'ilm/operation_mode/get'),
  manage_transform: [...cluster('transform/*', 'data_frame/*'), ...TRANSFORMS],
  monitor: [
    'cluster:monitor/*',
    ...admin('template/get', 'index_template/get'),
    ...cluster('component_template/get'),
  ],
  monitor_enrich: ['cluster:monitor/xpack/enrich/*', ...cluster('xpack/enrich/get')],
  monitor_rollup: ['cluster:monitor/xpack/rollup/*'],
  monitor_snapshot: SNAPSHOTS,
  monitor_stats: ['cluster:monitor/stats*'],
  monitor_transform: TRANSFORMS,
  read_ilm: cluster('ilm/get', 'ilm/operation_mode/get'),
  read_pipeline: cluster('ingest/pipeline/get', 'ingest/pipeline/simulate'),
  read_slm: cluster('slm/get', 'slm/status', 'ilm/operation_mode/get'),
  transport_client: ['cluster:monitor/nodes/liveness', 'cluster:monitor/state'],
};

export type PrivilegeLevel = 'index' | 'cluster';

export const PRIVILEGES: Readonly<Record<PrivilegeLevel, ReadonlyMap<string, readonly string[]>>> = {
  index: new Map(Object.entries(INDEX)),
  cluster: new Map(Object.entries(CLUSTER)),
};

/** A privilege may also be an action, which stands for all that start with it. */
export const ACTION: Readonly<Record<PrivilegeLevel, RegExp>> = {
  index: /^indices:[\w/:.*[\]-]*$/,
  cluster: /^(cluster:|indices:admin\/(index_)?template\/)[\w/:.*[\]-]*$/,
};

/**
 * Actions that wrap others, such as `mget`. Elasticsearch allows them to whoever holds them on any index, and
 * then judges each item. Here they are cluster permissions.
 */
export const ENVELOPES = [
  ...read('mget', 'msearch', 'mtv', 'scroll', 'scroll/clear', 'search/template', 'msearch/template'),
  ...read('close_point_in_time', 'async_search/*', 'sql*'),
  ...write('bulk', 'reindex'),
  'cluster:monitor/async_search/status',
];
