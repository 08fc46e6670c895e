import { SEARCH } from '../../common/actions.ts';
import { words } from '../../common/lists.ts';
import type { Call } from '../../pipeline/call.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type ClusterRow, type RouteGroup, rows } from '../../pipeline/route.ts';
import { BODY_IN_URL, COORDINATION } from '../parameters.ts';
import { catAliases, catByIndex, catCount, catTemplates, PLAIN_COLUMNS, unlessHelp } from './cat.ts';
import { health, state } from './cluster.ts';
import { fieldCaps } from './field-caps.ts';
import { relay, relayAsAsked } from './gather.ts';
import { ANALYZE, analyze, describeIndices, fieldMappings, GET_ALIASES, indexExists } from './indices.ts';
import { hidingNamesInErrors, hidingUnknownNames } from './known-names.ts';
import {
  aliases,
  dataStreams,
  dataStreamStats,
  RESOLVE_INDEX,
  resolveCluster,
  resolveIndex,
} from './names.ts';
import { hotThreads, nodes, nodeStats } from './nodes.ts';
import { searchShards, statistics, STATS } from './statistics.ts';

const TARGET = [...INDEX_OPTIONS, COORDINATION];
const SETTINGS = 'flat_settings include_defaults';
const BLANKED = 'Their indices; those under a rule without figures';
const STATE = 'cluster:monitor/state';
const [NODES_INFO, NODES_STATS] = ['cluster:monitor/nodes/info', 'cluster:monitor/nodes/stats'];
const READS = { changes: 'nothing' } as const;

const indices = rows(READS, {
  'GET /{index}': {
    summary: 'Their indices, fields and aliases',
    action: 'indices:admin/get',
    parameters: [...TARGET, SETTINGS, 'features'],
    handle: describeIndices,
  },
  'HEAD /{index}': {
    summary: 'Whether a granted name exists',
    action: 'indices:admin/get',
    parameters: [...TARGET, SETTINGS],
    handle: indexExists,
  },
  'GET /_mapping /{index}/_mapping /_mappings /{index}/_mappings': {
    summary: 'Their fields',
    action: 'indices:admin/mappings/get',
    parameters: TARGET,
    handle: describeIndices,
  },
  'GET /_mapping/field/{_fields} /{index}/_mapping/field/{_fields}': {
    summary: 'Their fields',
    action: 'indices:admin/mappings/fields/get',
    parameters: [...TARGET, 'include_defaults'],
    handle: fieldMappings,
  },
  'GET POST /_field_caps /{index}/_field_caps': {
    summary: 'Their fields',
    action: 'indices:data/read/field_caps',
    parameters: [
      ...INDEX_OPTIONS,
      BODY_IN_URL,
      'index fields filters types include_unmapped include_empty_fields',
    ],
    handle: fieldCaps,
  },
  'GET /_settings /{index}/_settings /_settings/{name} /{index}/_settings/{name}': {
    summary: 'Without the names of hidden fields',
    action: 'indices:monitor/settings/get',
    parameters: [...TARGET, SETTINGS],
    handle: describeIndices,
  },
  'GET POST /_analyze /{index}/_analyze': {
    summary: 'A hidden `field` is an unmapped one',
    action: ANALYZE,
    parameters: [BODY_IN_URL, 'index'],
    handle: analyze,
  },
});

const names = rows(READS, {
  'GET HEAD /_alias /{index}/_alias /_alias/{name} /{index}/_alias/{name}': {
    summary: 'Their aliases on their indices; any other alias is missing',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  },
  'GET /_aliases': { summary: 'As `_alias`', action: GET_ALIASES, parameters: TARGET, handle: aliases },
  'GET /_resolve/index/{index}': {
    summary: 'Their indices, aliases and data streams',
    action: RESOLVE_INDEX,
    parameters: [...INDEX_OPTIONS, 'mode'],
    handle: resolveIndex,
  },
  'GET /_resolve/cluster/{index}': {
    engine: 'elasticsearch',
    summary: 'Whether any of their indices match, in this cluster',
    action: 'indices:admin/resolve/cluster',
    parameters: [...INDEX_OPTIONS, 'timeout'],
    handle: resolveCluster,
  },
  'GET /_data_stream /_data_stream/{index}': {
    summary: 'Their data streams',
    action: 'indices:admin/data_stream/get',
    parameters: [COORDINATION, 'expand_wildcards include_defaults verbose'],
    handle: dataStreams,
  },
});

const figures = rows(READS, {
  'GET /_stats /{index}/_stats /_stats/{metric} /{index}/_stats/{metric}': {
    summary: BLANKED,
    action: STATS,
    parameters: [
      ...INDEX_OPTIONS,
      'level fields completion_fields fielddata_fields groups forbid_closed_indices',
      'include_segment_file_sizes include_unloaded_segments',
    ],
    handle: (call: Call) => statistics(call, ['indices', '*']),
  },
  'GET /_segments /{index}/_segments': {
    summary: BLANKED,
    action: 'indices:monitor/segments',
    parameters: [...INDEX_OPTIONS, 'verbose vector_formats'],
    handle: (call: Call) => statistics(call, ['indices', '*']),
  },
  'GET /_recovery /{index}/_recovery': {
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: [...INDEX_OPTIONS, 'active_only detailed'],
    handle: hidingUnknownNames((call: Call) => statistics(call, ['*'], 'open,closed')),
  },
  'GET /_shard_stores /{index}/_shard_stores': {
    summary: BLANKED,
    action: 'indices:monitor/shard_stores',
    parameters: [...INDEX_OPTIONS, 'status'],
    handle: (call: Call) => statistics(call, ['indices', '*'], 'open,closed'),
  },
  'GET /_data_stream/_stats /_data_stream/{index}/_stats': {
    summary: 'Their data streams; those under a rule without figures',
    action: 'indices:monitor/data_stream/stats',
    parameters: ['expand_wildcards'],
    handle: dataStreamStats,
  },
  'GET POST /_search_shards /{index}/_search_shards': {
    summary: 'The shards of their indices',
    action: 'indices:admin/shards/search_shards',
    parameters: [...TARGET, 'routing preference'],
    handle: searchShards,
  },
});

const WAITS = words('active_shards events no_initializing_shards no_relocating_shards nodes status');
const RELAYED = { summary: "The engine's answer", changes: 'nothing', handle: relay } as const;

const cluster = rows(RELAYED, {
  'GET HEAD /': { summary: 'Open to everyone who is signed in' },
  'GET /_cluster/health /_cluster/health/{index}': {
    summary: 'Details of their indices only',
    cluster: ['cluster:monitor/health'],
    parameters: [COORDINATION, 'expand_wildcards level', ...WAITS.map((what) => `wait_for_${what}`)],
    handle: health,
  },
  'GET /_cluster/state /_cluster/state/{metrics} /_cluster/state/{metrics}/{index}': {
    summary: 'Nodes, and the routing and blocks of their indices; no metadata',
    cluster: [STATE],
    parameters: [...INDEX_OPTIONS, COORDINATION, 'flat_settings'],
    handle: hidingUnknownNames(state),
  },
  'GET /_cluster/stats /_cluster/stats/nodes/{_nodes}': {
    summary: 'Totals of the whole cluster',
    cluster: ['cluster:monitor/stats'],
    parameters: ['timeout flat_settings'],
  },
  'GET /_cluster/settings': {
    cluster: [STATE],
    parameters: [COORDINATION, 'flat_settings include_defaults'],
  },
  'GET /_license': {
    engine: 'elasticsearch',
    cluster: ['cluster:monitor/xpack/license/get'],
    parameters: [COORDINATION, 'accept_enterprise'],
  },
  'GET /_remote/info': { cluster: ['cluster:monitor/remote/info'] },
});

const below = (paths: string): string =>
  ['/_nodes', '/_nodes/{_nodes}'].flatMap((base) => words(paths).map((path) => base + path)).join(' ');

const nodeRoutes = rows(RELAYED, {
  'GET /_nodes /_nodes/{_nodes} /_nodes/{_nodes}/{_metrics} /_nodes/{_nodes}/info/{_metrics}': {
    summary: "With Searchwarden's HTTP address in place of the engine's, for administrators too",
    cluster: [NODES_INFO],
    parameters: [COORDINATION, 'flat_settings settings_filter'],
    forAdministrators: true,
    ownFormat: true,
    handle: nodes,
  },
  [`GET ${below('/stats /stats/{_metrics} /stats/{_metrics}/{_index_metrics}')}`]: {
    summary: 'Totals of each node; by index, only those that they see whole',
    cluster: [NODES_STATS],
    parameters: ['timeout level groups types include_segment_file_sizes include_unloaded_segments'],
    handle: nodeStats,
  },
  [`GET ${below('/usage /usage/{_metrics}')}`]: {
    cluster: ['cluster:monitor/nodes/usage'],
    parameters: ['timeout'],
    handle: nodeStats,
  },
  [`GET ${below('/hot_threads /hotthreads')}`]: {
    summary: 'Refused',
    parameters: ['threads interval snapshots type sort timeout ignore_idle_threads'],
    handle: hotThreads,
  },
});

/** A table that names no index is relayed. */
const TABLE: ClusterRow = {
  summary: "The engine's answer",
  parameters: ['v h s help bytes time size ts', COORDINATION],
  changes: 'nothing',
  ownFormat: true,
  handle: (call) => relayAsAsked(call, call.path()),
};

const tables = rows(TABLE, {
  'GET /_cat/indices /_cat/indices/{index}': {
    summary: BLANKED,
    cluster: [STATE],
    action: STATS,
    parameters: ['expand_wildcards health pri include_unloaded_segments'],
    handle: unlessHelp((call: Call) => catByIndex(call, 'open,closed', PLAIN_COLUMNS.indices)),
  },
  'GET /_cat/shards /_cat/shards/{index}': {
    summary: BLANKED,
    cluster: [STATE],
    action: STATS,
    handle: unlessHelp((call: Call) =>
      catByIndex(call, call.engine.traits.catShardsWildcards, PLAIN_COLUMNS.shards),
    ),
  },
  'GET /_cat/recovery /_cat/recovery/{index}': {
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: ['active_only detailed'],
    handle: unlessHelp((call: Call) => catByIndex(call, 'open,closed', PLAIN_COLUMNS.recovery)),
  },
  'GET /_cat/segments /_cat/segments/{index}': {
    summary: 'The indices that they see whole',
    cluster: [STATE],
    action: 'indices:monitor/segments',
    handle: unlessHelp((call: Call) => catByIndex(call, 'open')),
  },
  'GET /_cat/aliases /_cat/aliases/{name}': {
    summary: 'Their aliases on their indices',
    action: GET_ALIASES,
    parameters: ['expand_wildcards'],
    handle: unlessHelp(catAliases),
  },
  'GET /_cat/count /_cat/count/{index}': {
    summary: 'The number of their documents',
    action: SEARCH,
    handle: unlessHelp(catCount),
  },
  'GET /_cat/nodes': {
    summary: "With Searchwarden's HTTP address in place of the engine's, for administrators too",
    cluster: [STATE, NODES_INFO, NODES_STATS],
    parameters: ['full_id include_unloaded_segments'],
    forAdministrators: true,
    handle: nodes,
  },
  'GET /_cat/health': { cluster: ['cluster:monitor/health'] },
  'GET /_cat/templates /_cat/templates/{name}': {
    summary: 'Those that apply to their indices',
    cluster: [STATE],
    handle: unlessHelp(catTemplates),
  },
  'GET /_cat/master /_cat/cluster_manager': { cluster: [STATE] },
  'GET /_cat/plugins /_cat/nodeattrs': { cluster: [STATE, NODES_INFO], parameters: ['include_bootstrap'] },
  'GET /_cat/allocation /_cat/allocation/{_nodes} /_cat/thread_pool /_cat/thread_pool/{pools}': {
    cluster: [STATE, NODES_STATS],
  },
  'GET /_cat': { summary: 'The list of tables' },
});

export const metadataGroups: RouteGroup[] = [
  { title: 'Mappings and settings', routes: indices },
  { title: 'Aliases, data streams and names', routes: names },
  { title: 'Index statistics', routes: figures },
  { title: 'The cluster', routes: cluster },
  { title: 'Nodes', routes: nodeRoutes },
  { title: 'Tables', routes: tables },
].map(({ title, routes }) => ({ title, routes: routes.map(hidingNamesInErrors) }));
