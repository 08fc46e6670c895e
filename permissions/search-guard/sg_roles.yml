# The built-in roles of Search Guard's files. They exist in every permissions folder.

SGS_ALL_ACCESS:
  description: Everything, including the management API
  cluster_permissions: ['*']
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: ['*']
  alias_permissions:
    - alias_patterns: ['*']
      allowed_actions: ['*']
  data_stream_permissions:
    - data_stream_patterns: ['*']
      allowed_actions: ['*']
  tenant_permissions:
    - tenant_patterns: ['*']
      allowed_actions: ['*']

SGS_KIBANA_SERVER:
  description: The account that Kibana or Dashboards itself uses
  cluster_permissions:
    - 'searchwarden:kibana/server'
    - SGS_CLUSTER_MONITOR
    - SGS_CLUSTER_COMPOSITE_OPS
    - 'cluster:admin/xpack/monitoring*'
    - 'indices:admin/template*'
    - 'cluster:admin/component_template*'
    - 'indices:admin/index_template*'
    - 'indices:data/read/scroll*'
    - SGS_CLUSTER_MANAGE_ILM
    - 'cluster:admin:searchguard:authtoken/info'
    - 'cluster:admin:searchguard:auth/frontend/config/get'
    - 'indices:searchguard:async_search/_all_owners'
    - 'cluster:admin/ingest/pipeline/put'
    - 'cluster:admin/transform/put'
    - 'cluster:admin/transform/start'
    - 'cluster:admin/ingest/pipeline/get'
    - 'cluster:admin/script*'
    - 'cluster:admin/streams/logs/toggle'
  index_permissions:
    - index_patterns:
        - '.reporting*'
        - '*:.reporting*'
        - '.monitoring*'
        - '*:.monitoring*'
        - '.tasks'
        - '.management-beats*'
        - '*:.tasks'
        - '*:.management-beats*'
        - '.apm-*'
        - '*:.apm-*'
        - '.ds-.kibana-event-log-*'
        - '.ds-.kibana-reporting*'
        - '*:.kibana-event-log-*'
        - '.fleet*'
        - '.kibana*'
        - '.internal.preview.alerts*'
        - '.slo-observability.*'
        - 'logs-cloud_security_posture*'
        - '.internal.alerts*'
        - 'logs-cloud_defend.*'
        - '.elastic-connectors'
        - '.elastic-connectors*'
        - '.internal.cases*'
        - '.workflows-*'
      allowed_actions: [SGS_INDICES_ALL]
    - index_patterns: ['security_solution-cloud_security_posture.*']
      allowed_actions: [SGS_READ, 'indices:admin/get']
    - index_patterns: ['*']
      allowed_actions:
        - 'indices:admin/aliases/get*'
        - 'indices:data/read/close_point_in_time'
        - 'indices:data/read/open_point_in_time'
        - 'indices:admin/mappings/get'
        - 'indices:monitor/settings/get'
        - 'indices:monitor/stats'
        - 'indices:data/read/field_caps*'
        - 'indices:data/read/esql*'
    - index_patterns: ['.internal.alerts*']
      allowed_actions: ['indices:admin/create']
  alias_permissions:
    - alias_patterns: ['.kibana*', '.alerts*', '.internal.alerts*', '.preview.alerts*', '.cases*', '.fleet*']
      allowed_actions: [SGS_READ, SGS_DELETE, SGS_MANAGE, SGS_INDEX]
    - alias_patterns: ['*']
      allowed_actions: ['indices:admin/mappings/get', 'indices:admin/aliases/get*']
  data_stream_permissions:
    - data_stream_patterns:
        - '.kibana*'
        - '.edr-workflow-insights*'
        - '.workflows-execution-data-stream-logs'
        - 'logs*'
        - '.slo-observability.*'
        - '.workflows-events'
      allowed_actions: ['*']

SGS_KIBANA_USER:
  description: Use Kibana or Dashboards; reading data needs another role
  cluster_permissions:
    - SGS_CLUSTER_COMPOSITE_OPS
    - SGS_PERSONAL_SESSIONS
    - 'cluster:admin:searchguard:femt:user/available_tenants/get'
  index_permissions:
    - index_patterns: ['.tasks', '.management-beats', '*:.tasks', '*:.management-beats']
      allowed_actions: [SGS_INDICES_ALL]
    - index_patterns:
        - '.kibana'
        - '.kibana-6'
        - '.kibana_'
        - '/\.kibana_[0-9]+/'
        - '/\.kibana_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_task_manager'
        - '/\.kibana_task_manager_[0-9]+/'
        - '.kibana_analytics'
        - '/\.kibana_analytics_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_ingest'
        - '/\.kibana_ingest_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_security_solution'
        - '/\.kibana_security_solution_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_alerting_cases'
        - '/\.kibana_alerting_cases_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
      allowed_actions: ['indices:data/read/open_point_in_time']
  alias_permissions:
    - alias_patterns: ['.kibana*']
      allowed_actions: ['indices:data/read/open_point_in_time']
  tenant_permissions:
    - tenant_patterns: [SGS_GLOBAL_TENANT]
      allowed_actions: ['kibana:saved_objects/_/write']

SGS_KIBANA_USER_NO_DEFAULT_TENANT:
  description: Use Kibana, without a tenant
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS, SGS_PERSONAL_SESSIONS]
  index_permissions:
    - index_patterns: ['.tasks', '.management-beats', '*:.tasks', '*:.management-beats']
      allowed_actions: [SGS_READ, SGS_DELETE, SGS_MANAGE, SGS_INDEX]

SGS_KIBANA_USER_NO_GLOBAL_TENANT:
  description: Use Kibana, without the global tenant
  cluster_permissions:
    - SGS_CLUSTER_COMPOSITE_OPS
    - SGS_PERSONAL_SESSIONS
    - 'cluster:admin:searchguard:femt:user/available_tenants/get'
  index_permissions:
    - index_patterns: ['.tasks', '.management-beats', '*:.tasks', '*:.management-beats']
      allowed_actions: [SGS_INDICES_ALL]
    - index_patterns:
        - '.kibana'
        - '.kibana-6'
        - '.kibana_'
        - '/\.kibana_[0-9]+/'
        - '/\.kibana_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_task_manager'
        - '/\.kibana_task_manager_[0-9]+/'
        - '.kibana_analytics'
        - '/\.kibana_analytics_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_ingest'
        - '/\.kibana_ingest_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_security_solution'
        - '/\.kibana_security_solution_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_alerting_cases'
        - '/\.kibana_alerting_cases_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
      allowed_actions: ['indices:data/read/open_point_in_time']

SGS_KIBANA_USER_NO_MT:
  description: Use Kibana where there are no tenants
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS, SGS_PERSONAL_SESSIONS]
  index_permissions:
    - index_patterns:
        - '.kibana'
        - '.kibana-6'
        - '.kibana_'
        - '/\.kibana_[0-9]+/'
        - '/\.kibana_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_task_manager'
        - '/\.kibana_task_manager_[0-9]+/'
        - '.kibana_analytics'
        - '/\.kibana_analytics_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_ingest'
        - '/\.kibana_ingest_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_security_solution'
        - '/\.kibana_security_solution_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
        - '.kibana_alerting_cases'
        - '/\.kibana_alerting_cases_[0-9]+\.[0-9]+\.[0-9]+_[0-9]+/'
      allowed_actions: [SGS_READ, SGS_DELETE, SGS_MANAGE, SGS_INDEX]
    - index_patterns: ['.tasks', '.management-beats', '*:.tasks', '*:.management-beats']
      allowed_actions: [SGS_INDICES_ALL]
  alias_permissions:
    - alias_patterns: ['.kibana*']
      allowed_actions: [SGS_READ, SGS_DELETE, SGS_MANAGE, SGS_INDEX]

SGS_LOGSTASH:
  description: Ship events with Logstash or Beats
  cluster_permissions:
    - SGS_CLUSTER_MONITOR
    - SGS_CLUSTER_COMPOSITE_OPS
    - SGS_CLUSTER_MANAGE_INDEX_TEMPLATES
    - SGS_CLUSTER_MANAGE_ILM
    - SGS_CLUSTER_MANAGE_PIPELINES
    - 'cluster:admin/xpack/monitoring*'
  index_permissions:
    - index_patterns: ['logstash-*', '*beat*']
      allowed_actions: [SGS_CRUD, SGS_CREATE_INDEX, SGS_MANAGE]
    - index_patterns: ['*']
      allowed_actions: ['indices:admin/aliases/get']
  alias_permissions:
    - alias_patterns: ['logstash-*', '*beat*']
      allowed_actions: [SGS_CRUD, SGS_CREATE_INDEX, SGS_MANAGE]
    - alias_patterns: ['*']
      allowed_actions: ['indices:admin/aliases/get']
  data_stream_permissions:
    - data_stream_patterns: ['logstash-*', '*beat*']
      allowed_actions: [SGS_CRUD, SGS_CREATE_INDEX, SGS_MANAGE]
    - data_stream_patterns: ['*']
      allowed_actions: ['indices:admin/aliases/get']

SGS_MANAGE_SNAPSHOTS:
  description: Take and restore snapshots
  cluster_permissions: [SGS_MANAGE_SNAPSHOTS]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: ['indices:data/write/index', 'indices:admin/create']

SGS_OWN_INDEX:
  description: Everything on the index that has the user's name
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS]
  index_permissions:
    - index_patterns: ['${user_name}']
      allowed_actions: [SGS_INDICES_ALL]

SGS_READALL:
  description: Read all data
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS_RO]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: [SGS_READ]
  alias_permissions:
    - alias_patterns: ['*']
      allowed_actions: [SGS_READ]
  data_stream_permissions:
    - data_stream_patterns: ['*']
      allowed_actions: [SGS_READ]

SGS_READALL_AND_MONITOR:
  description: Read all data, and monitor the cluster
  cluster_permissions: [SGS_CLUSTER_MONITOR, SGS_CLUSTER_COMPOSITE_OPS_RO]
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: [SGS_READ]
  alias_permissions:
    - alias_patterns: ['*']
      allowed_actions: [SGS_READ]
  data_stream_permissions:
    - data_stream_patterns: ['*']
      allowed_actions: [SGS_READ]

SGS_XP_ALERTING:
  description: Use Watcher
  cluster_permissions:
    - SGS_CLUSTER_MONITOR
    - 'indices:data/read/scroll'
    - 'cluster:admin/xpack/watcher*'
    - 'cluster:monitor/xpack/watcher*'
  index_permissions:
    - index_patterns:
        - '.watches*'
        - '.watcher-history-*'
        - '.triggered_watches'
        - '*:.watches*'
        - '*:.watcher-history-*'
        - '*:.triggered_watches'
      allowed_actions: [SGS_INDICES_ALL]
    - index_patterns: ['*']
      allowed_actions: [SGS_READ, 'indices:admin/aliases/get']

SGS_XP_MACHINE_LEARNING:
  description: Use machine learning jobs
  cluster_permissions:
    - SGS_CLUSTER_MONITOR
    - 'cluster:admin/persistent*'
    - 'cluster:internal/xpack/ml*'
    - 'indices:data/read/scroll*'
    - 'cluster:admin/xpack/ml*'
    - 'cluster:monitor/xpack/ml*'
  index_permissions:
    - index_patterns: ['*']
      allowed_actions: [SGS_READ, 'indices:admin/get*']
    - index_patterns: ['.ml-*', '*:.ml-*']
      allowed_actions: ['*']

SGS_XP_MONITORING:
  description: Use stack monitoring
  cluster_permissions:
    - SGS_CLUSTER_MONITOR
    - 'cluster:monitor/xpack/info'
    - 'cluster:monitor/main'
    - 'cluster:admin/xpack/monitoring/bulk'
    - 'cluster:admin/desired_balance/get'
  index_permissions:
    - index_patterns: ['.monitor*', '*:.monitor*']
      allowed_actions: [SGS_INDICES_ALL]
