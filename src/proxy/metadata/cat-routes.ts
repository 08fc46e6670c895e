import type { Call } from '../../pipeline/call.ts';
import type { Route } from '../../pipeline/route.ts';
import { SEARCH } from '../../pipeline/sight.ts';
import { catAliases, catByIndex, catCount, catTemplates, PLAIN_COLUMNS, unlessHelp } from './cat.ts';
import { COORDINATION, reading, relayAsAsked } from './gather.ts';
import { GET_ALIASES } from './indices.ts';
import { nodes } from './nodes.ts';
import { STATS } from './statistics.ts';

const STATE = 'cluster:monitor/state';
const [NODES_INFO, NODES_STATS] = ['cluster:monitor/nodes/info', 'cluster:monitor/nodes/stats'];
const BLANKED = 'Their indices; those under a rule without figures';

/** `names` are below `/_cat/`. By default a table names no index, and is relayed. */
function cat(names: string, { parameters = [], ...row }: Partial<Route>): Route {
  return reading({
    paths: names.split(' ').map((name) => `/_cat/${name}`),
    summary: "The engine's answer",
    parameters: [...'v h s help bytes time size ts'.split(' '), ...COORDINATION, ...parameters],
    ownFormat: true,
    handle: (call) => relayAsAsked(call),
    ...row,
  });
}

const shardStates = ({ services }: Call): string =>
  services.engine.product === 'opensearch' ? 'open' : 'all';

export const catRoutes = [
  cat('indices indices/{index}', {
    summary: BLANKED,
    cluster: [STATE],
    action: STATS,
    parameters: ['expand_wildcards', 'health', 'pri', 'include_unloaded_segments'],
    handle: unlessHelp((call) => catByIndex(call, 'open,closed', PLAIN_COLUMNS.indices)),
  }),
  cat('shards shards/{index}', {
    summary: BLANKED,
    cluster: [STATE],
    action: STATS,
    handle: unlessHelp((call) => catByIndex(call, shardStates(call), PLAIN_COLUMNS.shards)),
  }),
  cat('recovery recovery/{index}', {
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: ['active_only', 'detailed'],
    handle: unlessHelp((call) => catByIndex(call, 'open,closed', PLAIN_COLUMNS.recovery)),
  }),
  cat('segments segments/{index}', {
    summary: 'The indices that they see whole',
    cluster: [STATE],
    action: 'indices:monitor/segments',
    handle: unlessHelp((call) => catByIndex(call, 'open')),
  }),
  cat('aliases aliases/{name}', {
    summary: 'Their aliases on their indices',
    action: GET_ALIASES,
    parameters: ['expand_wildcards'],
    handle: unlessHelp(catAliases),
  }),
  cat('count count/{index}', {
    summary: 'The number of their documents',
    action: SEARCH,
    handle: unlessHelp(catCount),
  }),
  cat('nodes', {
    summary: "With Searchwarden's HTTP address in place of the engine's, for administrators too",
    cluster: [STATE, NODES_INFO, NODES_STATS],
    parameters: ['full_id', 'include_unloaded_segments'],
    forAdministrators: true,
    handle: nodes,
  }),
  cat('health', { cluster: ['cluster:monitor/health'] }),
  cat('templates templates/{name}', {
    summary: 'Those that apply to their indices',
    cluster: [STATE],
    handle: unlessHelp(catTemplates),
  }),
  cat('master cluster_manager', { cluster: [STATE] }),
  cat('plugins nodeattrs', { cluster: [STATE, NODES_INFO], parameters: ['include_bootstrap'] }),
  cat('allocation allocation/{_nodes} thread_pool thread_pool/{pools}', { cluster: [STATE, NODES_STATS] }),
  cat('', { paths: ['/_cat'], summary: 'The list of tables' }),
];
