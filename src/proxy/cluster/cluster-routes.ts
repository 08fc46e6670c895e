import { isMap } from '../../common/json.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/model.ts';
import { relayed } from '../../pipeline/reply.ts';
import type { Route } from '../../pipeline/route.ts';
import { namingOnlyTheirs } from '../metadata/known.ts';
import { checkReroute, desiredBalance, explainAllocation } from './allocation.ts';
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
import { type Check, checked, edited, onCluster, only, type Options } from './rows.ts';
import { checkClone, checkRepository, checkRestore, checkSchedule, checkSnapshot } from './snapshots.ts';
import { bareTasks, CANCEL } from './tasks.ts';
import { componentTemplates, composableTemplates, legacyTemplates, simulate } from './template-listings.ts';
import { checkComponent, checkComposable, checkLegacy } from './templates.ts';

const ADMIN = 'cluster:admin';
const ISM = `${ADMIN}/opendistro/ism/policy`;
const SM = `${ADMIN}/opensearch/snapshot_management/policy`;
const WITHIN = 'What it applies to must be within their grants and outside their rules';
const UNRULED = 'Only without read rules';
const UNAPPROVED = `${UNRULED}, and never an approved one`;
const READS_ALL = 'Only for those who read every index in full';
const DEFINITIONS = 'Names only their indices; no mappings where they have field rules';
const PAGES = 'from size allow_no_match exclude_generated';

const by = (summary: string, check: Check, takes?: string): Options => ({
  summary,
  takes,
  handle: checked(check),
});
const listing = (takes?: string): Options => ({
  summary: 'Names only their indices',
  takes,
  handle: namingOnlyTheirs(checked(() => undefined)),
});

function templates(kind: string, action: string, check: Check, list: Route['handle']): Route[] {
  return [
    onCluster(`GET /_${kind} /_${kind}/{name}`, `${action}/get`, {
      summary: DEFINITIONS,
      takes: 'flat_settings include_defaults',
      handle: list,
    }),
    onCluster(`HEAD /_${kind} /_${kind}/{name}`, `${action}/get`, {
      takes: 'flat_settings include_defaults',
    }),
    onCluster(`PUT POST /_${kind}/{name}`, `${action}/put`, by(WITHIN, check, 'create cause order')),
    onCluster(`DELETE /_${kind}/{name}`, `${action}/delete`, by(WITHIN, check)),
  ];
}

const SIMULATION: Options = {
  summary: DEFINITIONS,
  takes: 'create cause include_defaults',
  changes: 'nothing',
  handle: simulate,
};

export const templateRoutes = [
  ...templates('template', 'indices:admin/template', checkLegacy, legacyTemplates),
  ...templates('index_template', 'indices:admin/index_template', checkComposable, composableTemplates),
  ...templates('component_template', `${ADMIN}/component_template`, checkComponent, componentTemplates),
  onCluster(
    'POST /_index_template/_simulate /_index_template/_simulate/{name}',
    'indices:admin/index_template/simulate',
    SIMULATION,
  ),
  onCluster(
    'POST /_index_template/_simulate_index/{name}',
    'indices:admin/index_template/simulate_index',
    SIMULATION,
  ),
  ...only('elasticsearch', [
    onCluster('GET /_ilm/policy /_ilm/policy/{name}', `${ADMIN}/ilm/get`, listing()),
    onCluster('PUT /_ilm/policy/{name}', `${ADMIN}/ilm/put`, by(WITHIN, checkIlmPolicy)),
    onCluster('DELETE /_ilm/policy/{name}', `${ADMIN}/ilm/delete`, by(WITHIN, checkIlmPolicy)),
    onCluster('GET /_ilm/status', `${ADMIN}/ilm/operation_mode/get`),
    ...['start', 'stop'].map((verb) => onCluster(`POST /_ilm/${verb}`, `${ADMIN}/ilm/${verb}`)),
  ]),
  ...only('opensearch', [
    onCluster(
      'GET /_plugins/_ism/policies',
      `${ISM}/search`,
      listing('from size sortField sortOrder queryString'),
    ),
    onCluster('GET /_plugins/_ism/policies/{name}', `${ISM}/get`, listing()),
    onCluster('HEAD /_plugins/_ism/policies/{name}', `${ISM}/get`),
    onCluster(
      'PUT /_plugins/_ism/policies/{name}',
      `${ISM}/write`,
      by(WITHIN, checkIsmPolicy, 'if_seq_no if_primary_term'),
    ),
    onCluster('DELETE /_plugins/_ism/policies/{name}', `${ISM}/delete`, by(WITHIN, checkIsmPolicy)),
  ]),
];

/** A grant on single pipelines stands in for the cluster action, so the handler checks it. */
const scoped = (line: string, action: string, options: Options): Route =>
  onCluster(line, action, { ...options, cluster: undefined, action });

export const pipelineRoutes = [
  scoped('GET /_ingest/pipeline /_ingest/pipeline/{id}', `${PIPELINE}/get`, {
    summary: 'The pipelines that they are granted',
    takes: 'summary',
    handle: getPipelines,
  }),
  scoped('PUT /_ingest/pipeline/{id}', `${PIPELINE}/put`, by(UNAPPROVED, checkPut, 'if_version')),
  onCluster('DELETE /_ingest/pipeline/{id}', `${PIPELINE}/delete`, by(UNAPPROVED, checkDelete)),
  onCluster('GET POST /_ingest/pipeline/_simulate /_ingest/pipeline/{id}/_simulate', `${PIPELINE}/simulate`, {
    ...by('With `enrich`, only for those who read every index in full', checkSimulation, 'verbose'),
    changes: 'nothing',
  }),
  onCluster('GET /_ingest/processor/grok', `${ADMIN}/ingest/processor/grok/get`, {
    takes: 's ecs_compatibility',
  }),
  ...only('opensearch', [
    onCluster('GET /_search/pipeline /_search/pipeline/{id}', `${ADMIN}/search/pipeline/get`),
    onCluster(
      'PUT /_search/pipeline/{id}',
      `${ADMIN}/search/pipeline/put`,
      by(UNAPPROVED, checkSearchPipeline),
    ),
    onCluster(
      'DELETE /_search/pipeline/{id}',
      `${ADMIN}/search/pipeline/delete`,
      by(UNAPPROVED, checkSearchPipeline),
    ),
  ]),
  onCluster('GET /_scripts/{id}', `${ADMIN}/script/get`),
  onCluster(
    'PUT POST /_scripts/{id} /_scripts/{id}/{context}',
    `${ADMIN}/script/put`,
    by(UNAPPROVED, checkScript, 'context'),
  ),
  onCluster('DELETE /_scripts/{id}', `${ADMIN}/script/delete`, by(UNAPPROVED, checkScript)),
  onCluster('GET /_script_context', `${ADMIN}/script_context/get`),
  onCluster('GET /_script_language', `${ADMIN}/script_language/get`),
];

const REPOSITORY = '/_snapshot/{repository}';
const SNAPSHOT = `${REPOSITORY}/{snapshot}`;
const TAKING = `${UNRULED}; Searchwarden's own indices are left out`;

export const snapshotRoutes = [
  onCluster(`GET /_snapshot ${REPOSITORY}`, `${ADMIN}/repository/get`),
  onCluster(`PUT POST ${REPOSITORY}`, `${ADMIN}/repository/put`, by(UNRULED, checkRepository, 'verify')),
  onCluster(`DELETE ${REPOSITORY}`, `${ADMIN}/repository/delete`),
  onCluster(`POST ${REPOSITORY}/_verify`, `${ADMIN}/repository/verify`),
  onCluster(`POST ${REPOSITORY}/_cleanup`, `${ADMIN}/repository/_cleanup`),
  onCluster(
    `GET ${SNAPSHOT} ${REPOSITORY}/_current`,
    `${ADMIN}/snapshot/get`,
    listing(
      'ignore_unavailable verbose index_names include_repository sort order size offset after from_sort_value slm_policy_filter',
    ),
  ),
  onCluster(
    `GET /_snapshot/_status ${REPOSITORY}/_status ${SNAPSHOT}/_status`,
    `${ADMIN}/snapshot/status`,
    listing('ignore_unavailable'),
  ),
  onCluster(`PUT POST ${SNAPSHOT}`, `${ADMIN}/snapshot/create`, {
    summary: TAKING,
    takes: 'wait_for_completion',
    handle: namingOnlyTheirs(checked(checkSnapshot)),
  }),
  onCluster(`PUT ${SNAPSHOT}/_clone/{target}`, `${ADMIN}/snapshot/clone`, by(TAKING, checkClone)),
  onCluster(`DELETE ${SNAPSHOT}`, `${ADMIN}/snapshot/delete`, { takes: 'wait_for_completion' }),
  onCluster(
    `POST ${SNAPSHOT}/_restore`,
    `${ADMIN}/snapshot/restore`,
    by(
      'Into their indices; under another name only what they read in full',
      checkRestore,
      'wait_for_completion',
    ),
  ),
  ...only('elasticsearch', [
    onCluster('GET /_slm/policy /_slm/policy/{name}', `${ADMIN}/slm/get`, listing()),
    onCluster('PUT /_slm/policy/{name}', `${ADMIN}/slm/put`, by(TAKING, checkSchedule('config'))),
    onCluster('DELETE /_slm/policy/{name}', `${ADMIN}/slm/delete`),
    onCluster('PUT POST /_slm/policy/{name}/_execute', `${ADMIN}/slm/execute`),
    onCluster('POST /_slm/_execute_retention', `${ADMIN}/slm/execute-retention`),
    ...['stats', 'status'].map((name) => onCluster(`GET /_slm/${name}`, `${ADMIN}/slm/${name}`)),
    ...['start', 'stop'].map((verb) => onCluster(`POST /_slm/${verb}`, `${ADMIN}/slm/${verb}`)),
  ]),
  ...only('opensearch', [
    onCluster('GET /_plugins/_sm/policies /_plugins/_sm/policies/{name}', `${SM}/get`, listing('from size')),
    onCluster(
      'PUT POST /_plugins/_sm/policies/{name}',
      `${SM}/write`,
      by(TAKING, checkSchedule('snapshot_config'), 'if_seq_no if_primary_term'),
    ),
    onCluster('DELETE /_plugins/_sm/policies/{name}', `${SM}/delete`),
    onCluster('GET /_plugins/_sm/policies/{name}/_explain', `${SM}/explain`, listing()),
    ...['start', 'stop'].map((verb) =>
      onCluster(`POST /_plugins/_sm/policies/{name}/_${verb}`, `${SM}/${verb}`),
    ),
  ]),
];

async function monitoringBulk(call: Call): Promise<Reply> {
  const { parameters } = call;
  const body = await call.bytes();
  return relayed(await call.send({ method: 'POST', path: call.path(), parameters, body, ndjson: true }));
}

const TASKS = { summary: 'Without descriptions or addresses', handle: bareTasks };

export const clusterRoutes = [
  onCluster('PUT /_cluster/settings', `${ADMIN}/settings/update`, { takes: 'flat_settings' }),
  onCluster('POST /_cluster/reroute', `${ADMIN}/reroute`, {
    summary: 'Commands on their indices; without the cluster state',
    takes: 'dry_run explain retry_failed metric',
    handle: namingOnlyTheirs(edited((reply) => void (isMap(reply) && reply.delete('state')), checkReroute)),
  }),
  onCluster('GET POST /_cluster/allocation/explain', 'cluster:monitor/allocation/explain', {
    summary: 'A shard of one of their indices',
    takes: 'include_disk_info include_yes_decisions',
    handle: namingOnlyTheirs(explainAllocation),
    changes: 'nothing',
  }),
  onCluster('GET /_tasks', 'cluster:monitor/tasks/lists', {
    ...TASKS,
    takes: 'actions detailed group_by nodes parent_task_id wait_for_completion',
  }),
  onCluster('POST /_tasks/_cancel', CANCEL, {
    ...TASKS,
    takes: 'actions nodes parent_task_id wait_for_completion',
  }),
  ...only('elasticsearch', [
    onCluster('POST PUT /_monitoring/bulk', `${ADMIN}/xpack/monitoring/bulk`, {
      takes: 'system_id system_api_version interval',
      changes: 'documents',
      handle: monitoringBulk,
    }),
    onCluster('GET /_xpack/usage', 'cluster:monitor/xpack/usage'),
    onCluster('GET /_internal/desired_balance', `${ADMIN}/desired_balance/get`, {
      summary: 'Names only their indices',
      handle: namingOnlyTheirs(desiredBalance),
    }),
  ]),
];

const JOB_OPTIONS = `${PAGES} force start end debug active metric emit_stacktraces if_seq_no if_primary_term version
  wait_for_completion delete_user_annotations include tags sort desc expand exclude_interim`;

/** These have an action for each route. One that holds `*` is granted only by a pattern that covers them all. */
const family = (name: string): Route[] => [
  onCluster(
    `GET /_${name}/{_rest...}`,
    `cluster:monitor/xpack/${name}/*`,
    by(READS_ALL, checkJob, JOB_OPTIONS),
  ),
  onCluster(
    `PUT POST DELETE /_${name}/{_rest...}`,
    `${ADMIN}/xpack/${name}/*`,
    by(READS_ALL, checkJob, JOB_OPTIONS),
  ),
];

const NARROWED = 'Over their documents, into an index that they may write';
const OS_TRANSFORM = `${ADMIN}/opendistro/transform`;

export const jobRoutes = [
  ...only('elasticsearch', [
    onCluster('GET /_transform /_transform/{id}', 'cluster:monitor/transform/get', {
      ...listing(PAGES),
      handle: listTransforms,
    }),
    onCluster(
      'GET /_transform/_stats /_transform/{id}/_stats',
      'cluster:monitor/transform/stats/get',
      by(READS_ALL, checkJob, PAGES),
    ),
    onCluster(
      'PUT /_transform/{id}',
      `${ADMIN}/transform/put`,
      by(NARROWED, checkTransform, 'defer_validation'),
    ),
    onCluster('GET POST /_transform/_preview', `${ADMIN}/transform/preview`, by(NARROWED, checkTransform)),
    ...['preview', 'update', 'reset'].map((verb) =>
      onCluster(
        `POST /_transform/{id}/_${verb}`,
        `${ADMIN}/transform/${verb}`,
        by(READS_ALL, checkJob, 'defer_validation force'),
      ),
    ),
    ...['start', 'stop', 'schedule_now'].map((verb) =>
      onCluster(`POST /_transform/{id}/_${verb}`, `${ADMIN}/transform/${verb}`, {
        takes: 'from force allow_no_match wait_for_checkpoint wait_for_completion',
      }),
    ),
    onCluster('DELETE /_transform/{id}', `${ADMIN}/transform/delete`, { takes: 'force' }),
    ...family('watcher'),
    ...family('ml'),
  ]),
  ...only('opensearch', [
    onCluster('GET /_plugins/_transform /_plugins/_transform/{id}', `${OS_TRANSFORM}/get`, {
      ...listing('from size search sortField sortDirection'),
      handle: listTransforms,
    }),
    onCluster(
      'PUT /_plugins/_transform/{id}',
      `${OS_TRANSFORM}/index`,
      by(NARROWED, checkOpenSearchTransform, 'if_seq_no if_primary_term'),
    ),
    ...['start', 'stop'].map((verb) =>
      onCluster(`POST /_plugins/_transform/{id}/_${verb}`, `${OS_TRANSFORM}/${verb}`),
    ),
    onCluster('DELETE /_plugins/_transform/{id}', `${OS_TRANSFORM}/delete`, { takes: 'force' }),
  ]),
];
