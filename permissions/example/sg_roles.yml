sales:
  description: The orders of the user's own region, without card numbers
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS_RO, SGS_CREATE_MANAGE_OWN_AUTH_TOKEN]
  alias_permissions:
    - alias_patterns: [orders]
      allowed_actions: [SGS_READ]
      dls: '{"term": {"region": ${user.attrs.region|toJson}}}'
      fls: [~card]
  tenant_permissions:
    - tenant_patterns: [sales]
      allowed_actions: [SGS_KIBANA_ALL_WRITE]

support:
  description: Open orders, with the customer masked and no margin, and the shop's logs
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS_RO, SGS_CREATE_MANAGE_OWN_AUTH_TOKEN]
  alias_permissions:
    - alias_patterns: [orders]
      allowed_actions: [SGS_READ]
      dls: '{"term": {"status": "open"}}'
      fls: [~margin]
      masked_fields:
        # A hash: equal customers still group together.
        - customer
        - 'card::/\d{4}-/::****-'
  data_stream_permissions:
    - data_stream_patterns: [logs-shop]
      allowed_actions: [SGS_READ]
      fls: [~client_ip]
  tenant_permissions:
    - tenant_patterns: [support]
      allowed_actions: [SGS_KIBANA_ALL_WRITE]
    - tenant_patterns: [sales]
      allowed_actions: [SGS_KIBANA_ALL_READ]

people:
  description: Reads and edits the staff records
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS]
  index_permissions:
    - index_patterns: [employees]
      allowed_actions: [SGS_CRUD]

shipper:
  description: Appends to the log streams, and reads nothing
  cluster_permissions:
    - cluster:monitor/main
    - cluster:monitor/health
    - indices:data/write/bulk
  data_stream_permissions:
    - data_stream_patterns: [logs-*]
      allowed_actions:
        - indices:data/write/bulk*
        - indices:data/write/index:op_type/create
        - indices:admin/auto_create
        - indices:admin/mapping/auto_put
