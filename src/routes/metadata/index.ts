import type { Feature } from '../feature.ts';
import { INDEX_OPTIONS } from '../target.ts';
import { catRoutes } from './cat-routes.ts';
import { health, state } from './cluster.ts';
import { fieldCaps } from './field-caps.ts';
import { COORDINATION, reading, relay, withIndex } from './gather.ts';
import { analyze, describeIndices, fieldMappings, GET_ALIASES, indexExists } from './indices.ts';
import {
  aliases,
  dataStreams,
  dataStreamStats,
  RESOLVE_INDEX,
  resolveCluster,
  resolveIndex,
} from './names.ts';
import { hotThreads, nodes, nodeStats } from './nodes.ts';
import { statementRoutes } from './statement-routes.ts';
import { searchShards, statistics, STATS } from './statistics.ts';

const TARGET = [...INDEX_OPTIONS, ...COORDINATION];
const SETTINGS = ['flat_settings', 'include_defaults'];
const IN_URL = ['source', 'source_content_type'];
const BLANKED = 'Their indices; those under a rule without figures';

const indices = [
  reading({
    paths: ['/{index}'],
    summary: 'Their indices, fields and aliases',
    action: 'indices:admin/get',
    parameters: [...TARGET, ...SETTINGS, 'features'],
    handle: describeIndices,
  }),
  reading({
    methods: ['HEAD'],
    paths: ['/{index}'],
    summary: 'Whether a granted name exists',
    action: 'indices:admin/get',
    parameters: [...TARGET, ...SETTINGS],
    handle: indexExists,
  }),
  reading({
    paths: withIndex('/_mapping', '/_mappings'),
    summary: 'Their fields',
    action: 'indices:admin/mappings/get',
    parameters: TARGET,
    handle: describeIndices,
  }),
  reading({
    paths: withIndex('/_mapping/field/{_fields}'),
    summary: 'Their fields',
    action: 'indices:admin/mappings/fields/get',
    parameters: [...TARGET, 'include_defaults'],
    handle: fieldMappings,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_field_caps'),
    summary: 'Their fields',
    action: 'indices:data/read/field_caps',
    parameters: [
      ...INDEX_OPTIONS,
      ...IN_URL,
      ...'index fields filters types include_unmapped include_empty_fields'.split(' '),
    ],
    handle: fieldCaps,
  }),
  reading({
    paths: withIndex('/_settings', '/_settings/{name}'),
    summary: 'Without the names of hidden fields',
    action: 'indices:monitor/settings/get',
    parameters: [...TARGET, ...SETTINGS],
    handle: describeIndices,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_analyze'),
    summary: 'A hidden `field` is an unmapped one',
    action: 'indices:admin/analyze',
    parameters: [...IN_URL, 'index'],
    handle: analyze,
  }),
];

const names = [
  reading({
    methods: ['GET', 'HEAD'],
    paths: withIndex('/_alias', '/_alias/{name}'),
    summary: 'Their aliases on their indices; any other alias is missing',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  }),
  reading({
    paths: ['/_aliases'],
    summary: 'As `_alias`',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  }),
  reading({
    paths: ['/_resolve/index/{index}'],
    summary: 'Their indices, aliases and data streams',
    action: RESOLVE_INDEX,
    parameters: [...INDEX_OPTIONS, 'mode'],
    handle: resolveIndex,
  }),
  reading({
    engine: 'elasticsearch',
    paths: ['/_resolve/cluster/{index}'],
    summary: 'Whether any of their indices match, in this cluster',
    action: 'indices:admin/resolve/cluster',
    parameters: [...INDEX_OPTIONS, 'timeout'],
    handle: resolveCluster,
  }),
  reading({
    paths: ['/_data_stream', '/_data_stream/{index}'],
    summary: 'Their data streams',
    action: 'indices:admin/data_stream/get',
    parameters: [...COORDINATION, 'expand_wildcards', 'include_defaults', 'verbose'],
    handle: dataStreams,
  }),
];

const figures = [
  reading({
    paths: withIndex('/_stats', '/_stats/{metric}'),
    summary: BLANKED,
    action: STATS,
    parameters: [
      ...INDEX_OPTIONS,
      ...'level fields completion_fields fielddata_fields groups forbid_closed_indices'.split(' '),
      ...'include_segment_file_sizes include_unloaded_segments'.split(' '),
    ],
    handle: (call) => statistics(call, ['indices', '*']),
  }),
  reading({
    paths: withIndex('/_segments'),
    summary: BLANKED,
    action: 'indices:monitor/segments',
    parameters: [...INDEX_OPTIONS, 'verbose', 'vector_formats'],
    handle: (call) => statistics(call, ['indices', '*']),
  }),
  reading({
    paths: withIndex('/_recovery'),
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: [...INDEX_OPTIONS, 'active_only', 'detailed'],
    handle: (call) => statistics(call, ['*'], 'open,closed'),
  }),
  reading({
    paths: withIndex('/_shard_stores'),
    summary: BLANKED,
    action: 'indices:monitor/shard_stores',
    parameters: [...INDEX_OPTIONS, 'status'],
    handle: (call) => statistics(call, ['indices', '*'], 'open,closed'),
  }),
  reading({
    paths: ['/_data_stream/_stats', '/_data_stream/{index}/_stats'],
    summary: 'Their data streams; those under a rule without figures',
    action: 'indices:monitor/data_stream/stats',
    parameters: ['expand_wildcards'],
    handle: dataStreamStats,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_search_shards'),
    summary: 'The shards of their indices',
    action: 'indices:admin/shards/search_shards',
    parameters: [...TARGET, 'routing', 'preference'],
    handle: searchShards,
  }),
];

const WAITS = 'active_shards events no_initializing_shards no_relocating_shards nodes status'.split(' ');

const cluster = [
  reading({
    methods: ['GET', 'HEAD'],
    paths: ['/'],
    summary: 'Open to everyone who is signed in',
    handle: relay,
  }),
  reading({
    paths: ['/_cluster/health', '/_cluster/health/{index}'],
    summary: 'Details of their indices only',
    cluster: ['cluster:monitor/health'],
    parameters: [...COORDINATION, 'expand_wildcards', 'level', ...WAITS.map((what) => `wait_for_${what}`)],
    handle: health,
  }),
  reading({
    paths: ['/_cluster/state', '/_cluster/state/{metrics}', '/_cluster/state/{metrics}/{index}'],
    summary: 'Nodes, and the routing and blocks of their indices; no metadata',
    cluster: ['cluster:monitor/state'],
    parameters: [...TARGET, 'flat_settings'],
    handle: state,
  }),
  reading({
    paths: ['/_cluster/stats', '/_cluster/stats/nodes/{_nodes}'],
    summary: 'Totals of the whole cluster',
    cluster: ['cluster:monitor/stats'],
    parameters: ['timeout', 'flat_settings'],
    handle: relay,
  }),
  reading({
    paths: ['/_cluster/settings'],
    summary: "The engine's answer",
    cluster: ['cluster:monitor/state'],
    parameters: [...COORDINATION, ...SETTINGS],
    handle: relay,
  }),
  reading({
    engine: 'elasticsearch',
    paths: ['/_license'],
    summary: "The engine's answer",
    cluster: ['cluster:monitor/xpack/license/get'],
    parameters: [...COORDINATION, 'accept_enterprise'],
    handle: relay,
  }),
  reading({
    paths: ['/_remote/info'],
    summary: "The engine's answer",
    cluster: ['cluster:monitor/remote/info'],
    handle: relay,
  }),
];

const NODES = ['/_nodes', '/_nodes/{_nodes}'];
const below = (...paths: string[]): string[] => NODES.flatMap((base) => paths.map((path) => base + path));

const nodeRoutes = [
  reading({
    paths: [...NODES, '/_nodes/{_nodes}/{_metrics}', '/_nodes/{_nodes}/info/{_metrics}'],
    summary: "With Searchwarden's HTTP address in place of the engine's, for administrators too",
    cluster: ['cluster:monitor/nodes/info'],
    parameters: [...COORDINATION, 'flat_settings', 'settings_filter'],
    forAdministrators: true,
    ownFormat: true,
    handle: nodes,
  }),
  reading({
    paths: below('/stats', '/stats/{_metrics}', '/stats/{_metrics}/{_index_metrics}'),
    summary: 'Totals of each node; by index, only those that they see whole',
    cluster: ['cluster:monitor/nodes/stats'],
    parameters: 'timeout level groups types include_segment_file_sizes include_unloaded_segments'.split(' '),
    handle: nodeStats,
  }),
  reading({
    paths: below('/usage', '/usage/{_metrics}'),
    summary: "The engine's answer",
    cluster: ['cluster:monitor/nodes/usage'],
    parameters: ['timeout'],
    handle: nodeStats,
  }),
  reading({
    paths: below('/hot_threads', '/hotthreads'),
    summary: 'Refused',
    parameters: 'threads interval snapshots type sort timeout ignore_idle_threads'.split(' '),
    handle: hotThreads,
  }),
];

export const metadataFeatures: Feature[] = [
  { title: 'Mappings and settings', routes: indices },
  { title: 'Aliases, data streams and names', routes: names },
  { title: 'Index statistics', routes: figures },
  { title: 'The cluster', routes: cluster },
  { title: 'Nodes', routes: nodeRoutes },
  { title: 'Tables', routes: catRoutes },
  { title: 'SQL, PPL, EQL and ES|QL', routes: statementRoutes },
];
