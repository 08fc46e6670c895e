/** What each Datadog permission allows on the engine. */
import { LOG_ACTIONS, MANAGE } from '../../../common/actions.ts';
import type { Grant, Origin } from '../../../policy/model.ts';
import { READ, READ_ENVELOPES } from '../actions.ts';
import {
  indexAdministration,
  logIndexes,
  namesOf,
  onCluster,
  onIndexes,
  ownApiKeys,
  scopeOf,
} from '../grants.ts';
import type { LogSettings } from '../settings.ts';

type ScopeKind = 'indexes' | 'pipelines' | 'archives';

interface GrantContext {
  /** The names in the permission's scope, or `*`. */
  readonly names: readonly string[];
  /** The restrictions to put on a grant that shows documents. */
  readonly restrictions: Pick<Grant, 'pools' | 'needs'>;
  readonly origin: Origin;
  readonly settings: LogSettings;
}

interface Meaning {
  readonly scope?: ScopeKind;
  /** Permissions that come with this one, without a scope. */
  readonly implies?: readonly string[];
  /** Its holder may give these to any role, on named indexes, pipelines or archives. */
  readonly delegates?: readonly string[];
  readonly cluster?: readonly string[];
  grants?(context: GrantContext): Grant[];
}

const PIPELINE = 'cluster:admin/ingest/pipeline';

/** Archives and metrics can be listed without the permission to change them. */
export const VIEW_CONFIGURATION = [
  'cluster:monitor/main',
  'cluster:admin/repository/get',
  'cluster:admin/slm/get',
  'cluster:admin/opensearch/snapshot_management/policy/get',
  'cluster:monitor/transform/get',
  'cluster:admin/opendistro/transform/get*',
];

const MEANINGS: Record<string, Meaning> = {
  logs_read_data: {},
  logs_read_index_data: {
    scope: 'indexes',
    cluster: READ_ENVELOPES,
    grants: ({ names, restrictions, origin, settings }) => [
      { ...onIndexes(READ, logIndexes(names, settings), origin), ...restrictions },
    ],
  },
  logs_live_tail: {
    grants: ({ names, restrictions, origin, settings }) => [
      { ...onIndexes([LOG_ACTIONS.tail], logIndexes(names, settings), origin), ...restrictions },
    ],
  },
  logs_modify_indexes: {
    implies: ['logs_read_index_data', 'logs_live_tail', 'logs_write_exclusion_filters'],
    delegates: ['logs_read_index_data', 'logs_write_exclusion_filters'],
    cluster: [LOG_ACTIONS.delegate],
    grants: ({ origin, settings }) => indexAdministration(settings, origin),
  },
  logs_write_exclusion_filters: {
    scope: 'indexes',
    grants: ({ names, origin, settings }) => [
      onIndexes([LOG_ACTIONS.writeExclusionFilters], logIndexes(names, settings), origin),
    ],
  },
  logs_write_processors: {
    scope: 'pipelines',
    // Never the cluster action, even unscoped: that one also creates pipelines.
    grants: ({ names, origin }) => [
      scopeOf(['pipeline'], [`${PIPELINE}/put`, `${PIPELINE}/get`], namesOf(names), origin),
    ],
  },
  logs_write_pipelines: {
    implies: ['logs_write_processors'],
    delegates: ['logs_write_processors'],
    cluster: [
      `${PIPELINE}/put`,
      `${PIPELINE}/get`,
      `${PIPELINE}/delete`,
      LOG_ACTIONS.routePipelines,
      LOG_ACTIONS.delegate,
    ],
  },
  logs_write_archives: {
    delegates: ['logs_read_archives'],
    cluster: [
      ...['put', 'verify', 'delete'].map((verb) => `cluster:admin/repository/${verb}`),
      ...['create', 'get', 'status', 'delete'].map((verb) => `cluster:admin/snapshot/${verb}`),
      ...['put', 'execute', 'delete'].map((verb) => `cluster:admin/slm/${verb}`),
      'cluster:admin/opensearch/snapshot_management/policy/*',
      LOG_ACTIONS.delegate,
    ],
  },
  logs_read_archives: {
    scope: 'archives',
    grants({ names, origin }) {
      const actions = names.map((name) => `${LOG_ACTIONS.readArchive}/${name}`);
      return [onCluster(actions, origin)];
    },
  },
  // Not the engine's restore, which could bring back any index under a name that the user reads.
  logs_write_historical_views: {
    grants: ({ origin }) => [
      { ...onCluster([LOG_ACTIONS.rehydrate], origin), needs: ['logs_read_archives'] },
    ],
  },
  logs_generate_metrics: {
    cluster: ['put', 'start', 'stop', 'delete'].flatMap((verb) => [
      `cluster:admin/transform/${verb}`,
      `cluster:admin/opendistro/transform/${verb === 'put' ? 'index' : verb}`,
    ]),
  },
  logs_public_config_api: { cluster: [LOG_ACTIONS.useConfigApi] },
  user_access_manage: { cluster: [MANAGE], grants: ({ origin }) => [ownApiKeys(origin)] },
};

export const PERMISSIONS: ReadonlyMap<string, Meaning> = new Map(Object.entries(MEANINGS));
