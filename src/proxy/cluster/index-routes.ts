import type { JsonOut } from '../../common/json.ts';
import type { Route } from '../../pipeline/route.ts';
import { namingOnlyTheirs } from '../metadata/known.ts';
import { changeAliases, DELETE_INDEX, deleteAlias, putAlias } from './aliases.ts';
import { ALIASES, CREATE, CREATE_STREAM } from './bounds.ts';
import { createIndex, createStream, RESIZE, resize, ROLLOVER, rollover } from './create.ts';
import { checkNewFields, checkSettings } from './definition.ts';
import { onResolved, type Way } from './names.ts';
import { only, onNames } from './rows.ts';
import { asTask } from './tasks.ts';

const ADMIN = 'indices:admin';
const GRANTED = 'Their indices';
const FREE = 'Their indices, unless a read rule binds them there';

const upkeep = (methods: string, name: string, takes = ''): Route =>
  onNames(`${methods} /_${name} /{index}/_${name}`, `${ADMIN}/${name}`, {
    summary: GRANTED,
    takes,
    handle: onResolved({ ofNothing: { _shards: { total: 0, successful: 0, failed: 0 } } }),
  });

const switching = (line: string, action: string, way: Way): Route =>
  onNames(line, `${ADMIN}/${action}`, {
    summary: GRANTED,
    handle: onResolved({ expandWildcards: 'open', isDestructive: true, ...way }),
  });

const OPENING: Way = {
  expandWildcards: 'closed',
  ofNothing: { acknowledged: true, shards_acknowledged: true },
};
const stopping = (indices: JsonOut): Way => ({
  skipsStreams: true,
  ofNothing: { acknowledged: true, shards_acknowledged: false, indices },
});

const lifecycle = (line: string, action: string, takes = ''): Route =>
  onNames(line, action, {
    summary: FREE,
    takes,
    handle: namingOnlyTheirs(
      onResolved({
        expandWildcards: 'open',
        allowNoIndices: false,
        notUnderRules: 'the lifecycle of an index',
      }),
    ),
  });

export const indexRoutes = [
  onNames('PUT /{index}', CREATE, {
    summary: 'Under a read rule, only with shard counts',
    handle: createIndex,
  }),
  onNames('DELETE /{index}', DELETE_INDEX, {
    summary: FREE,
    handle: onResolved({
      expandWildcards: 'open,closed',
      kinds: ['index'],
      isDestructive: true,
      notUnderRules: 'deleting an index',
    }),
  }),
  asTask(switching('POST /{index}/_open', 'open', OPENING)),
  switching('POST /{index}/_close', 'close', stopping({})),
  switching('PUT /{index}/_block/{block}', 'block/add', stopping([])),
  ...only('elasticsearch', [switching('DELETE /{index}/_block/{block}', 'block/remove', {})]),
  upkeep('GET POST', 'refresh'),
  upkeep('GET POST', 'flush', 'force wait_if_ongoing'),
  asTask(upkeep('POST', 'forcemerge', 'flush max_num_segments only_expunge_deletes primary_only')),
  upkeep('POST', 'cache/clear', 'fielddata fields file query request'),
  onNames('PUT POST /{index}/_mapping /{index}/_mappings', `${ADMIN}/mapping/put`, {
    summary: FREE,
    takes: 'write_index_only',
    handle: onResolved({
      expandWildcards: 'open,closed',
      allowNoIndices: false,
      notUnderRules: 'changing the mapping of an index',
      check: checkNewFields,
    }),
  }),
  onNames('PUT /_settings /{index}/_settings', `${ADMIN}/settings/update`, {
    summary: FREE,
    takes: 'flat_settings preserve_existing reopen',
    handle: onResolved({
      expandWildcards: 'open,closed',
      allowNoIndices: false,
      notUnderRules: 'changing the settings of an index',
      check: checkSettings,
    }),
  }),
  onNames('POST /{index}/_rollover /{index}/_rollover/{target}', ROLLOVER, {
    summary: FREE,
    takes: 'dry_run lazy',
    handle: rollover,
  }),
  asTask(
    onNames('PUT POST /{index}/_clone/{target} /{index}/_shrink/{target} /{index}/_split/{target}', RESIZE, {
      summary: 'Only an index that they read in full',
      handle: resize,
    }),
  ),
  onNames('POST /_aliases', ALIASES, { summary: FREE, handle: changeAliases }),
  onNames('PUT POST /{index}/_alias/{alias} /{index}/_aliases/{alias}', ALIASES, {
    summary: FREE,
    handle: putAlias,
  }),
  onNames('DELETE /{index}/_alias/{alias} /{index}/_aliases/{alias}', ALIASES, {
    summary: FREE,
    handle: deleteAlias,
  }),
  ...only('opensearch', [
    onNames('PUT POST /_alias /_alias/{alias} /_aliases/{alias} /{index}/_alias /{index}/_aliases', ALIASES, {
      summary: FREE,
      handle: putAlias,
    }),
  ]),
  onNames('PUT /_data_stream/{index}', CREATE_STREAM, { summary: 'Their streams', handle: createStream }),
  onNames('DELETE /_data_stream/{index}', `${ADMIN}/data_stream/delete`, {
    summary: 'Their streams, unless a read rule binds them there',
    handle: onResolved({
      expandWildcards: 'open,closed',
      kinds: ['data_stream'],
      notUnderRules: 'deleting a data stream',
    }),
  }),
  ...only('elasticsearch', [
    lifecycle('GET /{index}/_ilm/explain', `${ADMIN}/ilm/explain`, 'only_errors only_managed'),
    lifecycle('POST /{index}/_ilm/remove', `${ADMIN}/ilm/remove_policy`),
    lifecycle('POST /{index}/_ilm/retry', `${ADMIN}/ilm/retry`),
    ...['GET', 'PUT', 'DELETE'].map((method) =>
      lifecycle(
        `${method} /_data_stream/{index}/_lifecycle`,
        `${ADMIN}/data_stream/lifecycle/${method.toLowerCase()}`,
      ),
    ),
  ]),
  ...only('opensearch', [
    lifecycle('GET /_plugins/_ism/explain/{index}', `${ADMIN}/opensearch/ism/managedindex`, 'show_policy'),
    lifecycle(
      'POST /_plugins/_ism/remove/{index} /_plugins/_ism/retry/{index}',
      `${ADMIN}/opensearch/ism/managedindex`,
    ),
  ]),
];
