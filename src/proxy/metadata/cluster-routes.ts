import { words } from '../../common/lists.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { rows } from '../../pipeline/route.ts';
import { COORDINATION } from '../parameters.ts';
import { health, state } from './cluster.ts';
import { relay } from './gather.ts';
import { hidingUnknownNames } from './known-names.ts';
import { hotThreads, nodes, nodeStats } from './nodes.ts';

const WAITS = words('active_shards events no_initializing_shards no_relocating_shards nodes status');
const RELAYED = { summary: "The engine's answer", changes: 'nothing', handle: relay } as const;

export const clusterStatusRoutes = rows(RELAYED, {
  'GET HEAD /': { summary: 'Open to everyone who is signed in' },
  'GET /_cluster/health /_cluster/health/{index}': {
    summary: 'Details of their indices only',
    cluster: ['cluster:monitor/health'],
    parameters: [COORDINATION, 'expand_wildcards level', ...WAITS.map((what) => `wait_for_${what}`)],
    handle: health,
  },
  'GET /_cluster/state /_cluster/state/{metrics} /_cluster/state/{metrics}/{index}': {
    summary: 'Nodes, and the routing and blocks of their indices; no metadata',
    cluster: ['cluster:monitor/state'],
    parameters: [...INDEX_OPTIONS, COORDINATION, 'flat_settings'],
    handle: hidingUnknownNames(state),
  },
  'GET /_cluster/stats /_cluster/stats/nodes/{_nodes}': {
    summary: 'Totals of the whole cluster',
    cluster: ['cluster:monitor/stats'],
    parameters: ['timeout flat_settings'],
  },
  'GET /_cluster/settings': {
    cluster: ['cluster:monitor/state'],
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

export const nodeRoutes = rows(RELAYED, {
  'GET /_nodes /_nodes/{_nodes} /_nodes/{_nodes}/{_metrics} /_nodes/{_nodes}/info/{_metrics}': {
    summary: "With Searchwarden's HTTP address in place of the engine's, for administrators too",
    cluster: ['cluster:monitor/nodes/info'],
    parameters: [COORDINATION, 'flat_settings settings_filter'],
    forAdministrators: true,
    ownFormat: true,
    handle: nodes,
  },
  [`GET ${below('/stats /stats/{_metrics} /stats/{_metrics}/{_index_metrics}')}`]: {
    summary: 'Totals of each node; by index, only those that they see whole',
    cluster: ['cluster:monitor/nodes/stats'],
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
