import { SEARCH } from '../../common/actions.ts';
import type { Call } from '../../pipeline/call.ts';
import { type ClusterRow, rows } from '../../pipeline/route.ts';
import { COORDINATION } from '../parameters.ts';
import { catAliases, catByIndex, catCount, catTemplates, PLAIN_COLUMNS, unlessHelp } from './cat.ts';
import { relayAsAsked } from './gather.ts';
import { GET_ALIASES } from './indices.ts';
import { nodes } from './nodes.ts';
import { STATS } from './statistics.ts';

const STATE = 'cluster:monitor/state';
const [NODES_INFO, NODES_STATS] = ['cluster:monitor/nodes/info', 'cluster:monitor/nodes/stats'];
const BLANKED = 'Their indices; those under a rule without figures';

/** A table that names no index is relayed. */
const TABLE: ClusterRow = {
  summary: "The engine's answer",
  parameters: ['v h s help bytes time size ts', COORDINATION],
  changes: 'nothing',
  ownFormat: true,
  handle: (call) => relayAsAsked(call, call.path()),
};

export const catRoutes = rows(TABLE, {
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
