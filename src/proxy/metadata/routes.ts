import type { Call } from '../../pipeline/call.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type RouteGroup, rows } from '../../pipeline/route.ts';
import { BODY_IN_URL, COORDINATION } from '../parameters.ts';
import { catRoutes } from './cat-routes.ts';
import { clusterStatusRoutes, nodeRoutes } from './cluster-routes.ts';
import { fieldCaps } from './field-caps.ts';
import { ANALYZE, analyze, describeIndices, fieldMappings, GET_ALIASES, indexExists } from './indices.ts';
import { hidingNamesInErrors, hidingUnknownNames } from './known-names.ts';
import {
  aliases,
  dataStreams,
  dataStreamStats,
  RESOLVE_INDEX,
  resolveCluster,
  resolveIndex,
} from './names.ts';
import { searchShards, statistics, STATS } from './statistics.ts';

const TARGET = [...INDEX_OPTIONS, COORDINATION];
const SETTINGS = 'flat_settings include_defaults';
const BLANKED = 'Their indices; those under a rule without figures';
const READS = { changes: 'nothing' } as const;

const indices = rows(READS, {
  'GET /{index}': {
    summary: 'Their indices, fields and aliases',
    action: 'indices:admin/get',
    parameters: [...TARGET, SETTINGS, 'features'],
    handle: describeIndices,
  },
  'HEAD /{index}': {
    summary: 'Whether a granted name exists',
    action: 'indices:admin/get',
    parameters: [...TARGET, SETTINGS],
    handle: indexExists,
  },
  'GET /_mapping /{index}/_mapping /_mappings /{index}/_mappings': {
    summary: 'Their fields',
    action: 'indices:admin/mappings/get',
    parameters: TARGET,
    handle: describeIndices,
  },
  'GET /_mapping/field/{_fields} /{index}/_mapping/field/{_fields}': {
    summary: 'Their fields',
    action: 'indices:admin/mappings/fields/get',
    parameters: [...TARGET, 'include_defaults'],
    handle: fieldMappings,
  },
  'GET POST /_field_caps /{index}/_field_caps': {
    summary: 'Their fields',
    action: 'indices:data/read/field_caps',
    parameters: [
      ...INDEX_OPTIONS,
      BODY_IN_URL,
      'index fields filters types include_unmapped include_empty_fields',
    ],
    handle: fieldCaps,
  },
  'GET /_settings /{index}/_settings /_settings/{name} /{index}/_settings/{name}': {
    summary: 'Without the names of hidden fields',
    action: 'indices:monitor/settings/get',
    parameters: [...TARGET, SETTINGS],
    handle: describeIndices,
  },
  'GET POST /_analyze /{index}/_analyze': {
    summary: 'A hidden `field` is an unmapped one',
    action: ANALYZE,
    parameters: [BODY_IN_URL, 'index'],
    handle: analyze,
  },
});

const names = rows(READS, {
  'GET HEAD /_alias /{index}/_alias /_alias/{name} /{index}/_alias/{name}': {
    summary: 'Their aliases on their indices; any other alias is missing',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  },
  'GET /_aliases': { summary: 'As `_alias`', action: GET_ALIASES, parameters: TARGET, handle: aliases },
  'GET /_resolve/index/{index}': {
    summary: 'Their indices, aliases and data streams',
    action: RESOLVE_INDEX,
    parameters: [...INDEX_OPTIONS, 'mode'],
    handle: resolveIndex,
  },
  'GET /_resolve/cluster/{index}': {
    engine: 'elasticsearch',
    summary: 'Whether any of their indices match, in this cluster',
    action: 'indices:admin/resolve/cluster',
    parameters: [...INDEX_OPTIONS, 'timeout'],
    handle: resolveCluster,
  },
  'GET /_data_stream /_data_stream/{index}': {
    summary: 'Their data streams',
    action: 'indices:admin/data_stream/get',
    parameters: [COORDINATION, 'expand_wildcards include_defaults verbose'],
    handle: dataStreams,
  },
});

const figures = rows(READS, {
  'GET /_stats /{index}/_stats /_stats/{metric} /{index}/_stats/{metric}': {
    summary: BLANKED,
    action: STATS,
    parameters: [
      ...INDEX_OPTIONS,
      'level fields completion_fields fielddata_fields groups forbid_closed_indices',
      'include_segment_file_sizes include_unloaded_segments',
    ],
    handle: (call: Call) => statistics(call, ['indices', '*']),
  },
  'GET /_segments /{index}/_segments': {
    summary: BLANKED,
    action: 'indices:monitor/segments',
    parameters: [...INDEX_OPTIONS, 'verbose vector_formats'],
    handle: (call: Call) => statistics(call, ['indices', '*']),
  },
  'GET /_recovery /{index}/_recovery': {
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: [...INDEX_OPTIONS, 'active_only detailed'],
    handle: hidingUnknownNames((call: Call) => statistics(call, ['*'], 'open,closed')),
  },
  'GET /_shard_stores /{index}/_shard_stores': {
    summary: BLANKED,
    action: 'indices:monitor/shard_stores',
    parameters: [...INDEX_OPTIONS, 'status'],
    handle: (call: Call) => statistics(call, ['indices', '*'], 'open,closed'),
  },
  'GET /_data_stream/_stats /_data_stream/{index}/_stats': {
    summary: 'Their data streams; those under a rule without figures',
    action: 'indices:monitor/data_stream/stats',
    parameters: ['expand_wildcards'],
    handle: dataStreamStats,
  },
  'GET POST /_search_shards /{index}/_search_shards': {
    summary: 'The shards of their indices',
    action: 'indices:admin/shards/search_shards',
    parameters: [...TARGET, 'routing preference'],
    handle: searchShards,
  },
});

export const metadataGroups: RouteGroup[] = [
  { title: 'Mappings and settings', routes: indices },
  { title: 'Aliases, data streams and names', routes: names },
  { title: 'Index statistics', routes: figures },
  { title: 'The cluster', routes: clusterStatusRoutes },
  { title: 'Nodes', routes: nodeRoutes },
  { title: 'Tables', routes: catRoutes },
].map(({ title, routes }) => ({ title, routes: routes.map(hidingNamesInErrors) }));
