import type { Feature } from '../../pipeline/feature.ts';
import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { statementRoutes } from '../statements/routes.ts';
import { catRoutes } from './cat-routes.ts';
import { clusterRoutes, nodeRoutes } from './cluster-routes.ts';
import { fieldCaps } from './field-caps.ts';
import { COORDINATION, reading, withIndex } from './gather.ts';
import { ANALYZE, analyze, describeIndices, fieldMappings, GET_ALIASES, indexExists } from './indices.ts';
import { namingOnlyTheirs, withDiscreetErrors } from './known.ts';
import {
  aliases,
  dataStreams,
  dataStreamStats,
  RESOLVE_INDEX,
  resolveCluster,
  resolveIndex,
} from './names.ts';
import { searchShards, statistics, STATS } from './statistics.ts';

const TARGET = [...INDEX_OPTIONS, ...COORDINATION];
const SETTINGS = ['flat_settings', 'include_defaults'];
const IN_URL = ['source', 'source_content_type'];
const BLANKED = 'Their indices; those under a rule without figures';

const indices = [
  reading({
    paths: ['/{index}'],
    summary: 'Their indices, fields and aliases',
    action: 'indices:admin/get',
    parameters: [...TARGET, ...SETTINGS, 'features'],
    handle: describeIndices,
  }),
  reading({
    methods: ['HEAD'],
    paths: ['/{index}'],
    summary: 'Whether a granted name exists',
    action: 'indices:admin/get',
    parameters: [...TARGET, ...SETTINGS],
    handle: indexExists,
  }),
  reading({
    paths: withIndex('/_mapping', '/_mappings'),
    summary: 'Their fields',
    action: 'indices:admin/mappings/get',
    parameters: TARGET,
    handle: describeIndices,
  }),
  reading({
    paths: withIndex('/_mapping/field/{_fields}'),
    summary: 'Their fields',
    action: 'indices:admin/mappings/fields/get',
    parameters: [...TARGET, 'include_defaults'],
    handle: fieldMappings,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_field_caps'),
    summary: 'Their fields',
    action: 'indices:data/read/field_caps',
    parameters: [
      ...INDEX_OPTIONS,
      ...IN_URL,
      ...'index fields filters types include_unmapped include_empty_fields'.split(' '),
    ],
    handle: fieldCaps,
  }),
  reading({
    paths: withIndex('/_settings', '/_settings/{name}'),
    summary: 'Without the names of hidden fields',
    action: 'indices:monitor/settings/get',
    parameters: [...TARGET, ...SETTINGS],
    handle: describeIndices,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_analyze'),
    summary: 'A hidden `field` is an unmapped one',
    action: ANALYZE,
    parameters: [...IN_URL, 'index'],
    handle: analyze,
  }),
];

const names = [
  reading({
    methods: ['GET', 'HEAD'],
    paths: withIndex('/_alias', '/_alias/{name}'),
    summary: 'Their aliases on their indices; any other alias is missing',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  }),
  reading({
    paths: ['/_aliases'],
    summary: 'As `_alias`',
    action: GET_ALIASES,
    parameters: TARGET,
    handle: aliases,
  }),
  reading({
    paths: ['/_resolve/index/{index}'],
    summary: 'Their indices, aliases and data streams',
    action: RESOLVE_INDEX,
    parameters: [...INDEX_OPTIONS, 'mode'],
    handle: resolveIndex,
  }),
  reading({
    engine: 'elasticsearch',
    paths: ['/_resolve/cluster/{index}'],
    summary: 'Whether any of their indices match, in this cluster',
    action: 'indices:admin/resolve/cluster',
    parameters: [...INDEX_OPTIONS, 'timeout'],
    handle: resolveCluster,
  }),
  reading({
    paths: ['/_data_stream', '/_data_stream/{index}'],
    summary: 'Their data streams',
    action: 'indices:admin/data_stream/get',
    parameters: [...COORDINATION, 'expand_wildcards', 'include_defaults', 'verbose'],
    handle: dataStreams,
  }),
];

const figures = [
  reading({
    paths: withIndex('/_stats', '/_stats/{metric}'),
    summary: BLANKED,
    action: STATS,
    parameters: [
      ...INDEX_OPTIONS,
      ...'level fields completion_fields fielddata_fields groups forbid_closed_indices'.split(' '),
      ...'include_segment_file_sizes include_unloaded_segments'.split(' '),
    ],
    handle: (call) => statistics(call, ['indices', '*']),
  }),
  reading({
    paths: withIndex('/_segments'),
    summary: BLANKED,
    action: 'indices:monitor/segments',
    parameters: [...INDEX_OPTIONS, 'verbose', 'vector_formats'],
    handle: (call) => statistics(call, ['indices', '*']),
  }),
  reading({
    paths: withIndex('/_recovery'),
    summary: BLANKED,
    action: 'indices:monitor/recovery',
    parameters: [...INDEX_OPTIONS, 'active_only', 'detailed'],
    handle: namingOnlyTheirs((call) => statistics(call, ['*'], 'open,closed')),
  }),
  reading({
    paths: withIndex('/_shard_stores'),
    summary: BLANKED,
    action: 'indices:monitor/shard_stores',
    parameters: [...INDEX_OPTIONS, 'status'],
    handle: (call) => statistics(call, ['indices', '*'], 'open,closed'),
  }),
  reading({
    paths: ['/_data_stream/_stats', '/_data_stream/{index}/_stats'],
    summary: 'Their data streams; those under a rule without figures',
    action: 'indices:monitor/data_stream/stats',
    parameters: ['expand_wildcards'],
    handle: dataStreamStats,
  }),
  reading({
    methods: ['GET', 'POST'],
    paths: withIndex('/_search_shards'),
    summary: 'The shards of their indices',
    action: 'indices:admin/shards/search_shards',
    parameters: [...TARGET, 'routing', 'preference'],
    handle: searchShards,
  }),
];

const described = [
  { title: 'Mappings and settings', routes: indices },
  { title: 'Aliases, data streams and names', routes: names },
  { title: 'Index statistics', routes: figures },
  { title: 'The cluster', routes: clusterRoutes },
  { title: 'Nodes', routes: nodeRoutes },
  { title: 'Tables', routes: catRoutes },
];

export const metadataFeatures: Feature[] = [
  ...described.map(({ title, routes }) => ({ title, routes: routes.map(withDiscreetErrors) })),
  { title: 'SQL, PPL, EQL and ES|QL', routes: statementRoutes },
];
