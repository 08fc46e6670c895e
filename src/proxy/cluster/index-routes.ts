import type { JsonOut } from '../../common/json.ts';
import type { Call } from '../../pipeline/call.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type Handler, rows } from '../../pipeline/route.ts';
import { hidingUnknownNames } from '../metadata/known-names.ts';
import { COORDINATION } from '../parameters.ts';
import { changeAliases, DELETE_INDEX, deleteAlias, putAlias } from './aliases.ts';
import { ALIASES, CREATE, CREATE_STREAM } from './bounds.ts';
import { createIndex, createStream, RESIZE, resize, ROLLOVER, rollover } from './create.ts';
import { checkNewFields, checkSettings } from './definition.ts';
import { type ActionOptions, onResolved } from './names.ts';
import { asTask } from './tasks.ts';

const ADMIN = 'indices:admin';
const PARAMETERS = [COORDINATION, ...INDEX_OPTIONS, 'wait_for_active_shards'];
const GRANTED = { summary: 'Their indices', parameters: PARAMETERS };
const WITHOUT_RULES = {
  summary: 'Their indices, unless a read rule binds them there',
  parameters: PARAMETERS,
};
const AS_TASK = 'wait_for_completion task_execution_timeout';

const maintenance = onResolved({ ofNothing: { _shards: { total: 0, successful: 0, failed: 0 } } });
const switching = (options: ActionOptions): Handler<Call> =>
  onResolved({ expandWildcards: 'open', isDestructive: true, ...options });
const open = switching({
  expandWildcards: 'closed',
  ofNothing: { acknowledged: true, shards_acknowledged: true },
});
const stopping = (indices: JsonOut): Handler<Call> =>
  switching({ skipsStreams: true, ofNothing: { acknowledged: true, shards_acknowledged: false, indices } });
const changing = (what: string, options: ActionOptions): Handler<Call> =>
  onResolved({ expandWildcards: 'open,closed', notUnderRules: what, ...options });
const lifecycle = hidingUnknownNames(
  changing('the lifecycle of an index', { expandWildcards: 'open', allowNoIndices: false }),
);

const granted = rows(GRANTED, {
  'PUT /{index}': {
    summary: 'Under a read rule, only with shard counts',
    action: CREATE,
    handle: createIndex,
  },
  'PUT /_data_stream/{index}': { summary: 'Their streams', action: CREATE_STREAM, handle: createStream },
  'POST /{index}/_open': { action: `${ADMIN}/open`, parameters: [AS_TASK], handle: asTask(open) },
  'POST /{index}/_close': { action: `${ADMIN}/close`, handle: stopping({}) },
  'PUT /{index}/_block/{block}': { action: `${ADMIN}/block/add`, handle: stopping([]) },
  'DELETE /{index}/_block/{block}': {
    engine: 'elasticsearch',
    action: `${ADMIN}/block/remove`,
    handle: switching({}),
  },
  'GET POST /_refresh /{index}/_refresh': { action: `${ADMIN}/refresh`, handle: maintenance },
  'GET POST /_flush /{index}/_flush': {
    action: `${ADMIN}/flush`,
    parameters: ['force wait_if_ongoing'],
    handle: maintenance,
  },
  'POST /_forcemerge /{index}/_forcemerge': {
    action: `${ADMIN}/forcemerge`,
    parameters: [AS_TASK, 'flush max_num_segments only_expunge_deletes primary_only'],
    handle: asTask(maintenance),
  },
  'POST /_cache/clear /{index}/_cache/clear': {
    action: `${ADMIN}/cache/clear`,
    parameters: ['fielddata fields file query request'],
    handle: maintenance,
  },
  'PUT POST /{index}/_clone/{target} /{index}/_shrink/{target} /{index}/_split/{target}': {
    summary: 'Only an index that they read in full',
    action: RESIZE,
    parameters: [AS_TASK],
    handle: asTask(resize),
  },
});

const withoutRules = rows(WITHOUT_RULES, {
  'DELETE /{index}': {
    action: DELETE_INDEX,
    handle: changing('deleting an index', { kinds: ['index'], isDestructive: true }),
  },
  'DELETE /_data_stream/{index}': {
    summary: 'Their streams, unless a read rule binds them there',
    action: `${ADMIN}/data_stream/delete`,
    handle: changing('deleting a data stream', { kinds: ['data_stream'] }),
  },
  'PUT POST /{index}/_mapping /{index}/_mappings': {
    action: `${ADMIN}/mapping/put`,
    parameters: ['write_index_only'],
    handle: changing('changing the mapping of an index', { allowNoIndices: false, check: checkNewFields }),
  },
  'PUT /_settings /{index}/_settings': {
    action: `${ADMIN}/settings/update`,
    parameters: ['flat_settings preserve_existing reopen'],
    handle: changing('changing the settings of an index', { allowNoIndices: false, check: checkSettings }),
  },
  'POST /{index}/_rollover /{index}/_rollover/{target}': {
    action: ROLLOVER,
    parameters: ['dry_run lazy'],
    handle: rollover,
  },
  'POST /_aliases': { action: ALIASES, handle: changeAliases },
  'PUT POST /{index}/_alias/{alias} /{index}/_aliases/{alias}': { action: ALIASES, handle: putAlias },
  'DELETE /{index}/_alias/{alias} /{index}/_aliases/{alias}': { action: ALIASES, handle: deleteAlias },
});

const STREAM_LIFECYCLE = `${ADMIN}/data_stream/lifecycle`;
const ISM = `${ADMIN}/opensearch/ism/managedindex`;
const ON_ELASTICSEARCH = { ...WITHOUT_RULES, engine: 'elasticsearch' } as const;
const ON_OPENSEARCH = { ...WITHOUT_RULES, engine: 'opensearch' } as const;

export const indexRoutes = [
  ...granted,
  ...withoutRules,
  ...rows(ON_ELASTICSEARCH, {
    'GET /{index}/_ilm/explain': {
      action: `${ADMIN}/ilm/explain`,
      parameters: ['only_errors only_managed'],
      handle: lifecycle,
    },
    'POST /{index}/_ilm/remove': { action: `${ADMIN}/ilm/remove_policy`, handle: lifecycle },
    'POST /{index}/_ilm/retry': { action: `${ADMIN}/ilm/retry`, handle: lifecycle },
    'GET /_data_stream/{index}/_lifecycle': { action: `${STREAM_LIFECYCLE}/get`, handle: lifecycle },
    'PUT /_data_stream/{index}/_lifecycle': { action: `${STREAM_LIFECYCLE}/put`, handle: lifecycle },
    'DELETE /_data_stream/{index}/_lifecycle': { action: `${STREAM_LIFECYCLE}/delete`, handle: lifecycle },
  }),
  ...rows(ON_OPENSEARCH, {
    'PUT POST /_alias /_alias/{alias} /_aliases/{alias} /{index}/_alias /{index}/_aliases': {
      action: ALIASES,
      handle: putAlias,
    },
    'GET /_plugins/_ism/explain/{index}': { action: ISM, parameters: ['show_policy'], handle: lifecycle },
    'POST /_plugins/_ism/remove/{index} /_plugins/_ism/retry/{index}': { action: ISM, handle: lifecycle },
  }),
];
