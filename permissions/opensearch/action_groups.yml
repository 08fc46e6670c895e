# The built-in action groups of OpenSearch Security's files.

unlimited:
  type: all
  allowed_actions: ['*']

create_index:
  type: index
  allowed_actions: ['indices:admin/create', 'indices:admin/mapping/put']

crud:
  type: index
  allowed_actions: [read, write]

data_access:
  type: index
  allowed_actions: ['indices:data/*', crud]

delete:
  type: index
  allowed_actions: ['indices:data/write/delete*']

get:
  type: index
  allowed_actions: ['indices:data/read/get*', 'indices:data/read/mget*']

index:
  type: index
  allowed_actions:
    - 'indices:data/write/index*'
    - 'indices:data/write/update*'
    - 'indices:admin/mapping/put'
    - 'indices:data/write/bulk*'

indices_all:
  type: index
  allowed_actions: ['indices:*']

indices_monitor:
  type: index
  allowed_actions: ['indices:monitor/*']

manage:
  type: index
  allowed_actions: ['indices:monitor/*', 'indices:admin/*']

manage_aliases:
  type: index
  allowed_actions: ['indices:admin/aliases*']

manage_data_streams:
  type: index
  allowed_actions: ['indices:admin/data_stream/*', 'indices:monitor/data_stream/stats']

manage_point_in_time:
  type: index
  allowed_actions:
    - 'indices:data/read/point_in_time/create'
    - 'indices:data/read/point_in_time/delete'
    - 'indices:data/read/point_in_time/readall'
    - 'indices:data/read/search'
    - 'indices:monitor/point_in_time/segments'

read:
  type: index
  allowed_actions: ['indices:data/read*', 'indices:admin/mappings/fields/get*', 'indices:admin/resolve/index']

search:
  type: index
  allowed_actions:
    - 'indices:data/read/search*'
    - 'indices:data/read/msearch*'
    - 'indices:admin/resolve/index'
    - suggest

suggest:
  type: index
  allowed_actions: ['indices:data/read/suggest*']

write:
  type: index
  allowed_actions: ['indices:data/write*', 'indices:admin/mapping/put']

cluster_all:
  type: cluster
  allowed_actions: ['cluster:*']

cluster_composite_ops:
  type: cluster
  allowed_actions:
    - 'indices:data/write/bulk'
    - 'indices:admin/aliases*'
    - 'indices:data/write/reindex'
    - cluster_composite_ops_ro

cluster_composite_ops_ro:
  type: cluster
  allowed_actions:
    - 'indices:data/read/mget'
    - 'indices:data/read/msearch'
    - 'indices:data/read/mtv'
    - 'indices:admin/aliases/exists*'
    - 'indices:admin/aliases/get*'
    - 'indices:data/read/scroll'
    - 'indices:admin/resolve/index'

cluster_manage_index_templates:
  type: cluster
  allowed_actions:
    - 'indices:admin/template/*'
    - 'indices:admin/index_template/*'
    - 'cluster:admin/component_template/*'

cluster_manage_pipelines:
  type: cluster
  allowed_actions: ['cluster:admin/ingest/pipeline/*']

cluster_monitor:
  type: cluster
  allowed_actions: ['cluster:monitor/*']

manage_snapshots:
  type: cluster
  allowed_actions: ['cluster:admin/snapshot/*', 'cluster:admin/repository/*']

kibana_all_read:
  type: kibana
  allowed_actions: ['kibana:saved_objects/*/read']

kibana_all_write:
  type: kibana
  allowed_actions: ['kibana:saved_objects/*/write']
