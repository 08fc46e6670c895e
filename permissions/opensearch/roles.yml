# The built-in roles of OpenSearch Security. They exist when the folder holds one of its files.

all_access:
  description: Everything, including the management API
  cluster_permissions: ['*']
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: ['*']
  tenant_permissions:
    - tenant_patterns: ['*']
      allowed_actions: ['*']

kibana_server:
  description: The account that Kibana or Dashboards itself uses
  cluster_permissions:
    - 'searchwarden:kibana/server'
    - cluster_composite_ops
    - cluster_monitor
    - 'indices:admin/index_template*'
    - 'indices:admin/template*'
    - 'indices:data/read/scroll*'
    - manage_point_in_time
  index_permissions:
    - index_patterns: ['.kibana', '.opensearch_dashboards']
      allowed_actions: [indices_all]
    - index_patterns: ['.kibana-6', '.opensearch_dashboards-6']
      allowed_actions: [indices_all]
    - index_patterns: ['.kibana_*', '.opensearch_dashboards_*']
      allowed_actions: [indices_all]
    - index_patterns: ['.tasks']
      allowed_actions: [indices_all]
    - index_patterns: ['.management-beats*']
      allowed_actions: [indices_all]
    - index_patterns: ['*']
      allowed_actions: ['indices:admin/aliases/get*']

kibana_user:
  description: Use Kibana or Dashboards; reading data needs another role
  cluster_permissions: [cluster_composite_ops]
  index_permissions:
    - index_patterns:
        - '.kibana'
        - '.kibana-6'
        - '.kibana_*'
        - '.opensearch_dashboards'
        - '.opensearch_dashboards-6'
        - '.opensearch_dashboards_*'
      allowed_actions: [delete, index, manage, read]
    - index_patterns: ['.tasks', '.management-beats', '*:.tasks', '*:.management-beats']
      allowed_actions: [indices_all]

logstash:
  description: Ship events with Logstash or Beats
  cluster_permissions:
    - 'cluster:admin/ingest/pipeline/get'
    - 'cluster:admin/ingest/pipeline/put'
    - cluster_composite_ops
    - cluster_monitor
    - 'indices:admin/template/get'
    - 'indices:admin/template/put'
  index_permissions:
    - index_patterns: ['logstash-*', 'ecs-logstash-*']
      allowed_actions: [create_index, crud]
    - index_patterns: ['*beat*']
      allowed_actions: [crud, create_index]

manage_snapshots:
  description: Take and restore snapshots
  cluster_permissions: [manage_snapshots]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: ['indices:admin/create', 'indices:data/write/index']

own_index:
  description: Everything on the index that has the user's name
  cluster_permissions: [cluster_composite_ops]
  index_permissions:
    - index_patterns: ['${user_name}']
      allowed_actions: [indices_all]

readall:
  description: Read all data
  cluster_permissions: [cluster_composite_ops_ro]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: [read]

readall_and_monitor:
  description: Read all data, and monitor the cluster
  cluster_permissions: [cluster_composite_ops_ro, cluster_monitor]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: [read]
