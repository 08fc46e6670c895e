import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { health, state } from './cluster.ts';
import { COORDINATION, reading, relay } from './gather.ts';
import { namingOnlyTheirs } from './known.ts';
import { hotThreads, nodes, nodeStats } from './nodes.ts';

const WAITS = 'active_shards events no_initializing_shards no_relocating_shards nodes status'.split(' ');

export const clusterRoutes = [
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
    parameters: [...INDEX_OPTIONS, ...COORDINATION, 'flat_settings'],
    handle: namingOnlyTheirs(state),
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
    parameters: [...COORDINATION, 'flat_settings', 'include_defaults'],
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

export const nodeRoutes = [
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
