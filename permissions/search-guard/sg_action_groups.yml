# The built-in action groups of Search Guard's files. Each may also be named without SGS_.

SGS_UNLIMITED:
  type: all
  allowed_actions: ['*']

SGS_CREATE_DATA_STREAM:
  type: index
  allowed_actions: [SGS_CREATE_INDEX, 'indices:admin/data_stream/create']

SGS_CREATE_INDEX:
  type: index
  allowed_actions:
    - 'indices:admin/create'
    - 'indices:admin/mapping/put'
    - 'indices:admin/mapping/auto_put'
    - 'indices:admin/auto_create'

SGS_CRUD:
  type: index
  allowed_actions: [SGS_READ, SGS_WRITE]

SGS_DATA_ACCESS:
  type: index
  allowed_actions: ['indices:data/*', SGS_CRUD]

SGS_DELETE:
  type: index
  allowed_actions: ['indices:data/write/delete*']

SGS_FAILURE_STORE_ACCESS:
  type: index
  allowed_actions: ['special:failure_store']

SGS_GET:
  type: index
  allowed_actions: ['indices:data/read/get*', 'indices:data/read/mget*']

SGS_INDEX:
  type: index
  allowed_actions:
    - 'indices:data/write/index*'
    - 'indices:data/write/update*'
    - 'indices:admin/mapping/put'
    - 'indices:admin/mapping/auto_put'
    - 'indices:data/write/bulk*'

SGS_INDICES_ALL:
  type: index
  allowed_actions: ['indices:*']

SGS_INDICES_MANAGE_ILM:
  type: index
  allowed_actions: ['indices:admin/ilm/*']

SGS_INDICES_MONITOR:
  type: index
  allowed_actions: ['indices:monitor/*', 'indices:admin/data_stream/get']

SGS_MANAGE:
  type: index
  allowed_actions: ['indices:monitor/*', 'indices:admin/*']

SGS_MANAGE_ALIASES:
  type: index
  allowed_actions: ['indices:admin/aliases*']

SGS_MANAGE_DATA_STREAMS:
  type: index
  allowed_actions: ['indices:admin/data_stream/*', 'indices:monitor/data_stream/*']

SGS_MONITOR_DATA_STREAMS:
  type: index
  allowed_actions: ['indices:admin/data_stream/get', 'indices:monitor/data_stream/*']

SGS_READ:
  type: index
  allowed_actions:
    - 'indices:data/read*'
    - 'indices:admin/mappings/fields/get*'
    - 'indices:admin/resolve/index'
    - 'indices:admin/analyze'

SGS_SEARCH:
  type: index
  allowed_actions: ['indices:data/read/search*', 'indices:data/read/msearch*', SGS_SUGGEST]

SGS_SQL_READ:
  type: index
  allowed_actions:
    - 'indices:data/read/field_caps'
    - 'indices:data/read/open_point_in_time'
    - 'indices:data/read/search'

SGS_SUGGEST:
  type: index
  allowed_actions: ['indices:data/read/suggest*']

SGS_WRITE:
  type: index
  allowed_actions: ['indices:data/write*', 'indices:admin/mapping/put', 'indices:admin/mapping/auto_put']

SGS_CLUSTER_ALL:
  type: cluster
  allowed_actions: ['cluster:*']

SGS_CLUSTER_COMPOSITE_OPS:
  type: cluster
  allowed_actions:
    - 'indices:data/write/bulk'
    - 'indices:admin/aliases*'
    - 'indices:data/write/reindex'
    - SGS_CLUSTER_COMPOSITE_OPS_RO

SGS_CLUSTER_COMPOSITE_OPS_RO:
  type: cluster
  allowed_actions:
    - 'indices:data/read/mget'
    - 'indices:data/read/msearch'
    - 'indices:data/read/mtv'
    - 'indices:data/read/sql'
    - 'indices:data/read/sql/translate'
    - 'indices:data/read/sql/close_cursor'
    - 'indices:admin/aliases/exists*'
    - 'indices:admin/aliases/get*'
    - 'indices:data/read/scroll*'
    - 'indices:data/read/async_search/*'
    - 'cluster:monitor/async_search/status'
    - 'indices:data/read/close_point_in_time'
    - 'indices:data/read/sql/async/get'

SGS_CLUSTER_MANAGE_ILM:
  type: cluster
  allowed_actions: ['cluster:admin/ilm/*']

SGS_CLUSTER_MANAGE_INDEX_TEMPLATES:
  type: cluster
  allowed_actions:
    - 'indices:admin/template/*'
    - 'indices:admin/index_template/*'
    - 'cluster:admin/component_template/*'

SGS_CLUSTER_MANAGE_PIPELINES:
  type: cluster
  allowed_actions: ['cluster:admin/ingest/pipeline/*']

SGS_CLUSTER_MONITOR:
  type: cluster
  allowed_actions: ['cluster:monitor/*']

SGS_CLUSTER_READ_ILM:
  type: cluster
  allowed_actions: ['cluster:admin/ilm/get', 'cluster:admin/ilm/operation_mode/get']

SGS_CLUSTER_SQL_READ:
  type: cluster
  allowed_actions:
    - 'indices:data/read/sql'
    - 'indices:data/read/sql/close_cursor'
    - 'indices:data/read/close_point_in_time'
    - 'indices:data/read/sql/async/get'
    - 'indices:data/read/async_search/delete'
    - 'cluster:monitor/xpack/sql/async/status'

SGS_CREATE_MANAGE_OWN_AUTH_TOKEN:
  type: cluster
  allowed_actions:
    - 'cluster:admin:searchguard:authtoken/_own/create'
    - 'cluster:admin:searchguard:authtoken/_own/get'
    - 'cluster:admin:searchguard:authtoken/_own/revoke'
    - 'cluster:admin:searchguard:authtoken/_own/search'
    - 'cluster:admin:searchguard:authtoken/info'

SGS_MANAGE_ALL_AUTH_TOKEN:
  type: cluster
  allowed_actions:
    - 'cluster:admin:searchguard:authtoken/_own/get'
    - 'cluster:admin:searchguard:authtoken/_own/revoke'
    - 'cluster:admin:searchguard:authtoken/_own/search'
    - 'cluster:admin:searchguard:authtoken/_all/get'
    - 'cluster:admin:searchguard:authtoken/_all/revoke'
    - 'cluster:admin:searchguard:authtoken/_all/search'
    - 'cluster:admin:searchguard:authtoken/info'

SGS_MANAGE_SNAPSHOTS:
  type: cluster
  allowed_actions: ['cluster:admin/snapshot/*', 'cluster:admin/repository/*']

SGS_PERSONAL_SESSIONS:
  type: cluster
  allowed_actions:
    - 'cluster:admin:searchguard:login/session'
    - 'cluster:admin:searchguard:session/_own/get/extended'
    - 'cluster:admin:searchguard:session/_own/delete'
    - 'cluster:admin:searchguard:session/create'

SGS_SEARCH_TEMPLATES:
  type: cluster
  allowed_actions: ['indices:data/read/search/template', 'indices:data/read/msearch/template']

SGS_KIBANA_ALL_READ:
  type: kibana
  allowed_actions: ['kibana:saved_objects/*/read']

SGS_KIBANA_ALL_WRITE:
  type: kibana
  allowed_actions: ['kibana:saved_objects/*/write']

SGS_SIGNALS_ACCOUNT_MANAGE:
  type: signals
  allowed_actions:
    - SGS_SIGNALS_ACCOUNT_READ
    - 'cluster:admin:searchguard:signals:account/put'
    - 'cluster:admin:searchguard:signals:account/delete'

SGS_SIGNALS_ACCOUNT_READ:
  type: signals
  allowed_actions:
    - 'cluster:admin:searchguard:signals:account/get'
    - 'cluster:admin:searchguard:signals:account/search'

SGS_SIGNALS_ALL:
  type: signals
  allowed_actions: ['cluster:admin:searchguard:tenant:signals:*', 'cluster:admin:searchguard:signals:*']

SGS_SIGNALS_PROXY_CONFIG_READ:
  type: signals
  allowed_actions:
    - 'cluster:admin:searchguard:signals:proxies/findone'
    - 'cluster:admin:searchguard:signals:proxies/findall'

SGS_SIGNALS_PROXY_CONFIG_WRITE:
  type: signals
  allowed_actions:
    - SGS_SIGNALS_PROXY_CONFIG_READ
    - 'cluster:admin:searchguard:signals:proxies/delete'
    - 'cluster:admin:searchguard:signals:proxies/createorreplace'

SGS_SIGNALS_TENANT_ACCOUNT_MANAGE:
  type: signals
  allowed_actions:
    - SGS_SIGNALS_TENANT_ACCOUNT_READ
    - 'cluster:admin:searchguard:tenant:signals:account/put'
    - 'cluster:admin:searchguard:tenant:signals:account/delete'

SGS_SIGNALS_TENANT_ACCOUNT_READ:
  type: signals
  allowed_actions:
    - 'cluster:admin:searchguard:tenant:signals:account/get'
    - 'cluster:admin:searchguard:tenant:signals:account/search'

SGS_SIGNALS_TRUSTSTORE_CONFIG_READ:
  type: signals
  allowed_actions:
    - 'cluster:admin:searchguard:signals:truststores/findone'
    - 'cluster:admin:searchguard:signals:truststores/findall'

SGS_SIGNALS_TRUSTSTORE_CONFIG_WRITE:
  type: signals
  allowed_actions:
    - SGS_SIGNALS_TRUSTSTORE_CONFIG_READ
    - 'cluster:admin:searchguard:signals:truststores/delete'
    - 'cluster:admin:searchguard:signals:truststores/createorreplace'

SGS_SIGNALS_WATCH_ACKNOWLEDGE:
  type: signals
  allowed_actions: ['cluster:admin:searchguard:tenant:signals:watch/ack']

SGS_SIGNALS_WATCH_ACTIVATE:
  type: signals
  allowed_actions: ['cluster:admin:searchguard:tenant:signals:watch/activate_deactivate']

SGS_SIGNALS_WATCH_EXECUTE:
  type: signals
  allowed_actions: ['cluster:admin:searchguard:tenant:signals:watch/execute']

SGS_SIGNALS_WATCH_MANAGE:
  type: signals
  allowed_actions:
    - SGS_SIGNALS_WATCH_READ
    - 'cluster:admin:searchguard:tenant:signals:watch/put'
    - 'cluster:admin:searchguard:tenant:signals:watch/delete'
    - 'cluster:admin:searchguard:tenant:signals:watch/execute'
    - 'cluster:admin:searchguard:tenant:signals:watch/activate_deactivate'
    - 'cluster:admin:searchguard:tenant:signals:watch/ack'

SGS_SIGNALS_WATCH_READ:
  type: signals
  allowed_actions:
    - 'cluster:admin:searchguard:tenant:signals:watch/get'
    - 'cluster:admin:searchguard:tenant:signals:watch/search'
    - 'cluster:admin:searchguard:tenant:signals:watch:state/get'
    - 'cluster:admin:searchguard:tenant:signals:watch:state/search'
