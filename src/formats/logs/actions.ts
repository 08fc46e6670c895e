/** The actions that log roles grant. */

/** Reading an index, with what Kibana asks in order to show it. */
export const READ = [
  'indices:data/read/*',
  'indices:admin/mappings/get',
  'indices:admin/mappings/fields/get*',
  'indices:admin/resolve/index',
  'indices:admin/validate/query*',
];

/** Cluster actions that wrap reads, such as `mget`. Each item in them is judged on its own index. */
export const READ_ENVELOPES = [
  'cluster:monitor/main',
  'indices:data/read/mget',
  'indices:data/read/msearch',
  'indices:data/read/mtv',
  'indices:data/read/scroll*',
  'indices:data/read/close_point_in_time',
  'indices:data/read/point_in_time/delete',
  'indices:data/read/async_search/*',
  'cluster:monitor/async_search/status',
];

/** Creating and changing an index, but not deleting it. */
export const EDIT_INDEX = [
  'indices:admin/create',
  'indices:admin/get',
  'indices:admin/mapping/put',
  'indices:admin/mappings/get',
  'indices:admin/settings/update',
  'indices:monitor/settings/get',
  'indices:admin/aliases',
  'indices:admin/aliases/get',
  'indices:admin/rollover',
  'indices:admin/data_stream/create',
  'indices:admin/data_stream/get',
  'indices:admin/ilm/explain',
];

export const EDIT_TEMPLATES = [
  'indices:admin/template/*',
  'indices:admin/index_template/*',
  'cluster:admin/component_template/*',
  'cluster:admin/ilm/get',
  'cluster:admin/ilm/put',
  'cluster:admin/ilm/delete',
  'cluster:admin/opendistro/ism/policy/*',
];
