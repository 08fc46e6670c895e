import { isMap } from '../../common/json.ts';
import type { ClusterCall } from '../../pipeline/call.ts';
import { relayed, type Reply } from '../../pipeline/reply.ts';
import { type ClusterRow, type Handler, type Route, type RouteGroup, rows } from '../../pipeline/route.ts';
import { hidingNamesInErrors, hidingUnknownNames } from '../metadata/known-names.ts';
import { COORDINATION } from '../parameters.ts';
import { checkReroute, desiredBalance, explainAllocation } from './allocation.ts';
import { indexRoutes } from './index-routes.ts';
import { checkJob, checkOpenSearchTransform, checkTransform, listTransforms } from './jobs.ts';
import { checkIlmPolicy, checkIsmPolicy } from './lifecycle.ts';
import {
  checkDelete,
  checkPut,
  checkScript,
  checkSearchPipeline,
  checkSimulation,
  getPipelines,
  PIPELINE,
} from './pipelines.ts';
import { type BodyCheck, relayAsItIs, relayChecked, relayEdited } from './relay.ts';
import { checkClone, checkRepository, checkRestore, checkSchedule, checkSnapshot } from './snapshots.ts';
import { anyonesTask, tasksWithoutDetails } from './tasks.ts';
import { componentTemplates, composableTemplates, legacyTemplates, simulate } from './template-listings.ts';
import { checkComponent, checkComposable, checkLegacy } from './templates.ts';

const ADMIN = 'cluster:admin';
const ISM = `${ADMIN}/opendistro/ism/policy`;
const SCRIPT = `${ADMIN}/script`;
const SEARCH_PIPELINE = `${ADMIN}/search/pipeline`;
const SM = `${ADMIN}/opensearch/snapshot_management/policy`;
const WITHIN = 'What it applies to must be within their grants and outside their rules';
const WITHOUT_RULES = 'Only without read rules';
const UNAPPROVED = `${WITHOUT_RULES}, and never an approved one`;
const READS_ALL = 'Only for those who read every index in full';
const DEFINITIONS = 'Names only their indices; no mappings where they have field rules';
const PAGES = 'from size allow_no_match exclude_generated';
const IF_UNCHANGED = 'if_seq_no if_primary_term';

const ON_BOTH = { summary: "The engine's answer", parameters: [COORDINATION], handle: relayAsItIs };
const ON_ELASTICSEARCH = { ...ON_BOTH, engine: 'elasticsearch' } as const;
const ON_OPENSEARCH = { ...ON_BOTH, engine: 'opensearch' } as const;

/** A row whose request is passed on once `check` has let it. */
function checking(action: string, summary: string, check: BodyCheck, ...parameters: string[]): ClusterRow {
  return { cluster: [action], summary, parameters, handle: relayChecked(check) };
}

/** A row whose reply is cut to the names that the user may know. */
function listing(action: string, ...parameters: string[]): ClusterRow {
  const handle = hidingUnknownNames(relayAsItIs);
  return { cluster: [action], summary: 'Names only their indices', parameters, handle };
}

function templates(kind: string, action: string, check: BodyCheck, list: Handler<ClusterCall>): Route[] {
  const get = { cluster: [`${action}/get`], parameters: ['flat_settings include_defaults'] };
  return rows(ON_BOTH, {
    [`GET /_${kind} /_${kind}/{name}`]: { ...get, summary: DEFINITIONS, handle: list },
    [`HEAD /_${kind} /_${kind}/{name}`]: get,
    [`PUT POST /_${kind}/{name}`]: checking(`${action}/put`, WITHIN, check, 'create cause order'),
    [`DELETE /_${kind}/{name}`]: checking(`${action}/delete`, WITHIN, check),
  });
}

const SIMULATION: ClusterRow = {
  summary: DEFINITIONS,
  parameters: [COORDINATION, 'create cause include_defaults'],
  changes: 'nothing',
  handle: simulate,
};

const templateRoutes = [
  ...templates('template', 'indices:admin/template', checkLegacy, legacyTemplates),
  ...templates('index_template', 'indices:admin/index_template', checkComposable, composableTemplates),
  ...templates('component_template', `${ADMIN}/component_template`, checkComponent, componentTemplates),
  ...rows(SIMULATION, {
    'POST /_index_template/_simulate /_index_template/_simulate/{name}': {
      cluster: ['indices:admin/index_template/simulate'],
    },
    'POST /_index_template/_simulate_index/{name}': {
      cluster: ['indices:admin/index_template/simulate_index'],
    },
  }),
  ...rows(ON_ELASTICSEARCH, {
    'GET /_ilm/policy /_ilm/policy/{name}': listing(`${ADMIN}/ilm/get`),
    'PUT /_ilm/policy/{name}': checking(`${ADMIN}/ilm/put`, WITHIN, checkIlmPolicy),
    'DELETE /_ilm/policy/{name}': checking(`${ADMIN}/ilm/delete`, WITHIN, checkIlmPolicy),
    'GET /_ilm/status': { cluster: [`${ADMIN}/ilm/operation_mode/get`] },
    'POST /_ilm/start': { cluster: [`${ADMIN}/ilm/start`] },
    'POST /_ilm/stop': { cluster: [`${ADMIN}/ilm/stop`] },
  }),
  ...rows(ON_OPENSEARCH, {
    'GET /_plugins/_ism/policies': listing(`${ISM}/search`, 'from size sortField sortOrder queryString'),
    'GET /_plugins/_ism/policies/{name}': listing(`${ISM}/get`),
    'HEAD /_plugins/_ism/policies/{name}': { cluster: [`${ISM}/get`] },
    'PUT /_plugins/_ism/policies/{name}': checking(`${ISM}/write`, WITHIN, checkIsmPolicy, IF_UNCHANGED),
    'DELETE /_plugins/_ism/policies/{name}': checking(`${ISM}/delete`, WITHIN, checkIsmPolicy),
  }),
];

const pipelineRoutes = [
  ...rows(ON_BOTH, {
    // A grant on single pipelines stands in for these two cluster actions, so their handlers check them.
    'GET /_ingest/pipeline /_ingest/pipeline/{id}': {
      summary: 'The pipelines that they are granted',
      action: `${PIPELINE}/get`,
      parameters: ['summary'],
      handle: getPipelines,
    },
    'PUT /_ingest/pipeline/{id}': {
      summary: UNAPPROVED,
      action: `${PIPELINE}/put`,
      parameters: ['if_version'],
      handle: relayChecked(checkPut),
    },
    'DELETE /_ingest/pipeline/{id}': checking(`${PIPELINE}/delete`, UNAPPROVED, checkDelete),
    'GET POST /_ingest/pipeline/_simulate /_ingest/pipeline/{id}/_simulate': {
      summary: 'With `enrich`, only for those who read every index in full',
      cluster: [`${PIPELINE}/simulate`],
      parameters: ['verbose'],
      changes: 'nothing',
      handle: relayChecked(checkSimulation),
    },
    'GET /_ingest/processor/grok': {
      cluster: [`${ADMIN}/ingest/processor/grok/get`],
      parameters: ['s ecs_compatibility'],
    },
    'GET /_scripts/{id}': { cluster: [`${SCRIPT}/get`] },
    'PUT POST /_scripts/{id} /_scripts/{id}/{context}': checking(
      `${SCRIPT}/put`,
      UNAPPROVED,
      checkScript,
      'context',
    ),
    'DELETE /_scripts/{id}': checking(`${SCRIPT}/delete`, UNAPPROVED, checkScript),
    'GET /_script_context': { cluster: [`${ADMIN}/script_context/get`] },
    'GET /_script_language': { cluster: [`${ADMIN}/script_language/get`] },
  }),
  ...rows(ON_OPENSEARCH, {
    'GET /_search/pipeline /_search/pipeline/{id}': { cluster: [`${SEARCH_PIPELINE}/get`] },
    'PUT /_search/pipeline/{id}': checking(`${SEARCH_PIPELINE}/put`, UNAPPROVED, checkSearchPipeline),
    'DELETE /_search/pipeline/{id}': checking(`${SEARCH_PIPELINE}/delete`, UNAPPROVED, checkSearchPipeline),
  }),
];

const REPOSITORY = '/_snapshot/{repository}';
const SNAPSHOT = `${REPOSITORY}/{snapshot}`;
const TAKING = `${WITHOUT_RULES}; Searchwarden's own indices are left out`;

const snapshotRoutes = [
  ...rows(ON_BOTH, {
    [`GET /_snapshot ${REPOSITORY}`]: { cluster: [`${ADMIN}/repository/get`] },
    [`PUT POST ${REPOSITORY}`]: checking(`${ADMIN}/repository/put`, WITHOUT_RULES, checkRepository, 'verify'),
    [`DELETE ${REPOSITORY}`]: { cluster: [`${ADMIN}/repository/delete`] },
    [`POST ${REPOSITORY}/_verify`]: { cluster: [`${ADMIN}/repository/verify`] },
    [`POST ${REPOSITORY}/_cleanup`]: { cluster: [`${ADMIN}/repository/_cleanup`] },
    [`GET ${SNAPSHOT} ${REPOSITORY}/_current`]: listing(
      `${ADMIN}/snapshot/get`,
      'ignore_unavailable verbose index_names include_repository sort order size offset after from_sort_value slm_policy_filter',
    ),
    [`GET /_snapshot/_status ${REPOSITORY}/_status ${SNAPSHOT}/_status`]: listing(
      `${ADMIN}/snapshot/status`,
      'ignore_unavailable',
    ),
    [`PUT POST ${SNAPSHOT}`]: {
      summary: TAKING,
      cluster: [`${ADMIN}/snapshot/create`],
      parameters: ['wait_for_completion'],
      handle: hidingUnknownNames(relayChecked(checkSnapshot)),
    },
    [`PUT ${SNAPSHOT}/_clone/{target}`]: checking(`${ADMIN}/snapshot/clone`, TAKING, checkClone),
    [`DELETE ${SNAPSHOT}`]: { cluster: [`${ADMIN}/snapshot/delete`], parameters: ['wait_for_completion'] },
    [`POST ${SNAPSHOT}/_restore`]: {
      summary: 'Into their indices; under another name only what they read in full',
      cluster: [`${ADMIN}/snapshot/restore`],
      parameters: ['wait_for_completion'],
      handle: relayChecked(checkRestore),
    },
  }),
  ...rows(ON_ELASTICSEARCH, {
    'GET /_slm/policy /_slm/policy/{name}': listing(`${ADMIN}/slm/get`),
    'PUT /_slm/policy/{name}': checking(`${ADMIN}/slm/put`, TAKING, checkSchedule('config')),
    'DELETE /_slm/policy/{name}': { cluster: [`${ADMIN}/slm/delete`] },
    'PUT POST /_slm/policy/{name}/_execute': { cluster: [`${ADMIN}/slm/execute`] },
    'POST /_slm/_execute_retention': { cluster: [`${ADMIN}/slm/execute-retention`] },
    'GET /_slm/stats': { cluster: [`${ADMIN}/slm/stats`] },
    'GET /_slm/status': { cluster: [`${ADMIN}/slm/status`] },
    'POST /_slm/start': { cluster: [`${ADMIN}/slm/start`] },
    'POST /_slm/stop': { cluster: [`${ADMIN}/slm/stop`] },
  }),
  ...rows(ON_OPENSEARCH, {
    'GET /_plugins/_sm/policies /_plugins/_sm/policies/{name}': listing(`${SM}/get`, 'from size'),
    'PUT POST /_plugins/_sm/policies/{name}': checking(
      `${SM}/write`,
      TAKING,
      checkSchedule('snapshot_config'),
      IF_UNCHANGED,
    ),
    'DELETE /_plugins/_sm/policies/{name}': { cluster: [`${SM}/delete`] },
    'GET /_plugins/_sm/policies/{name}/_explain': listing(`${SM}/explain`),
    'POST /_plugins/_sm/policies/{name}/_start': { cluster: [`${SM}/start`] },
    'POST /_plugins/_sm/policies/{name}/_stop': { cluster: [`${SM}/stop`] },
  }),
];

async function monitoringBulk(call: ClusterCall): Promise<Reply> {
  return relayed(await call.send({ ...call.asPost(call.path(), await call.bytes()), ndjson: true }));
}

const CANCEL = `${ADMIN}/tasks/cancel`;
const TASKS = { summary: 'Without descriptions or addresses', handle: tasksWithoutDetails };
/** Matches the engine's own task ids. Sealed ids have their routes in write/routes.ts. */
const BY_ENGINE_ID = { ...TASKS, onlyIf: /^_tasks\/[\w-]+(:|%3a)\d+(\/|$)/i };

const clusterRoutes = [
  ...rows(ON_BOTH, {
    'PUT /_cluster/settings': { cluster: [`${ADMIN}/settings/update`], parameters: ['flat_settings'] },
    'POST /_cluster/reroute': {
      summary: 'Commands on their indices; without the cluster state',
      cluster: [`${ADMIN}/reroute`],
      parameters: ['dry_run explain retry_failed metric'],
      handle: hidingUnknownNames(
        relayEdited((reply) => void (isMap(reply) && reply.delete('state')), checkReroute),
      ),
    },
    'GET POST /_cluster/allocation/explain': {
      summary: 'A shard of one of their indices',
      cluster: ['cluster:monitor/allocation/explain'],
      parameters: ['include_disk_info include_yes_decisions'],
      changes: 'nothing',
      handle: hidingUnknownNames(explainAllocation),
    },
    'GET /_tasks': {
      ...TASKS,
      cluster: ['cluster:monitor/tasks/lists'],
      parameters: ['actions detailed group_by nodes parent_task_id wait_for_completion'],
    },
    'POST /_tasks/_cancel': {
      ...TASKS,
      cluster: [CANCEL],
      parameters: ['actions nodes parent_task_id wait_for_completion'],
    },
  }),
  ...rows(BY_ENGINE_ID, {
    'GET /_tasks/{_task}': {
      summary: "Anyone's, by the engine's id, for those who read every index in full",
      cluster: ['cluster:monitor/task/get'],
      parameters: ['wait_for_completion timeout'],
      changes: 'nothing',
      handle: anyonesTask,
    },
    'POST /_tasks/{_task}/_cancel': {
      summary: "Anyone's, by the engine's id",
      cluster: [CANCEL],
      parameters: ['wait_for_completion requests_per_second'],
      changes: 'documents',
    },
  }),
  ...rows(ON_ELASTICSEARCH, {
    'POST PUT /_monitoring/bulk': {
      cluster: [`${ADMIN}/xpack/monitoring/bulk`],
      parameters: ['system_id system_api_version interval'],
      changes: 'documents',
      handle: monitoringBulk,
    },
    'GET /_xpack/usage': { cluster: ['cluster:monitor/xpack/usage'] },
    'GET /_internal/desired_balance': {
      ...listing(`${ADMIN}/desired_balance/get`),
      handle: hidingUnknownNames(desiredBalance),
    },
  }),
];

const JOB_OPTIONS = `${PAGES} force start end debug active metric emit_stacktraces ${IF_UNCHANGED} version
  wait_for_completion delete_user_annotations include tags sort desc expand exclude_interim`;
const NARROWED = 'Over their documents, into an index that they may write';
const [TRANSFORM, OS_TRANSFORM] = [`${ADMIN}/transform`, `${ADMIN}/opendistro/transform`];
const CONTROL_OPTIONS = ['from force allow_no_match wait_for_checkpoint wait_for_completion'];
const job = (action: string, parameters = 'defer_validation force'): ClusterRow =>
  checking(action, READS_ALL, checkJob, parameters);

const jobRoutes = [
  ...rows(ON_ELASTICSEARCH, {
    'GET /_transform /_transform/{id}': {
      ...listing('cluster:monitor/transform/get', PAGES),
      handle: listTransforms,
    },
    'GET /_transform/_stats /_transform/{id}/_stats': job('cluster:monitor/transform/stats/get', PAGES),
    'PUT /_transform/{id}': checking(`${TRANSFORM}/put`, NARROWED, checkTransform, 'defer_validation'),
    'GET POST /_transform/_preview': checking(`${TRANSFORM}/preview`, NARROWED, checkTransform),
    'POST /_transform/{id}/_preview': job(`${TRANSFORM}/preview`),
    'POST /_transform/{id}/_update': job(`${TRANSFORM}/update`),
    'POST /_transform/{id}/_reset': job(`${TRANSFORM}/reset`),
    'POST /_transform/{id}/_start': { cluster: [`${TRANSFORM}/start`], parameters: CONTROL_OPTIONS },
    'POST /_transform/{id}/_stop': { cluster: [`${TRANSFORM}/stop`], parameters: CONTROL_OPTIONS },
    'POST /_transform/{id}/_schedule_now': {
      cluster: [`${TRANSFORM}/schedule_now`],
      parameters: CONTROL_OPTIONS,
    },
    'DELETE /_transform/{id}': { cluster: [`${TRANSFORM}/delete`], parameters: ['force'] },
    // The engine has an action for each route here. One with `*` is held only by a grant of them all.
    'GET /_watcher/{_rest...}': job('cluster:monitor/xpack/watcher/*', JOB_OPTIONS),
    'PUT POST DELETE /_watcher/{_rest...}': job(`${ADMIN}/xpack/watcher/*`, JOB_OPTIONS),
    'GET /_ml/{_rest...}': job('cluster:monitor/xpack/ml/*', JOB_OPTIONS),
    'PUT POST DELETE /_ml/{_rest...}': job(`${ADMIN}/xpack/ml/*`, JOB_OPTIONS),
  }),
  ...rows(ON_OPENSEARCH, {
    'GET /_plugins/_transform /_plugins/_transform/{id}': {
      ...listing(`${OS_TRANSFORM}/get`, 'from size search sortField sortDirection'),
      handle: listTransforms,
    },
    'PUT /_plugins/_transform/{id}': checking(
      `${OS_TRANSFORM}/index`,
      NARROWED,
      checkOpenSearchTransform,
      IF_UNCHANGED,
    ),
    'POST /_plugins/_transform/{id}/_start': { cluster: [`${OS_TRANSFORM}/start`] },
    'POST /_plugins/_transform/{id}/_stop': { cluster: [`${OS_TRANSFORM}/stop`] },
    'DELETE /_plugins/_transform/{id}': { cluster: [`${OS_TRANSFORM}/delete`], parameters: ['force'] },
  }),
];

export const clusterGroups: RouteGroup[] = [
  { title: 'Managing indices, aliases and data streams', routes: indexRoutes },
  { title: 'Templates and lifecycle policies', routes: templateRoutes },
  { title: 'Pipelines and stored scripts', routes: pipelineRoutes },
  { title: 'Snapshots', routes: snapshotRoutes },
  { title: 'Managing the cluster', routes: clusterRoutes },
  { title: 'Transforms, watches and machine learning', routes: jobRoutes },
].map(({ title, routes }) => ({ title, routes: routes.map(hidingNamesInErrors) }));
