# Elasticsearch and Kibana, with roles from values.
permissions:
  existingSecret: users
  files:
    sg_roles.yml:
      north:
        index_permissions:
          - index_patterns: [chart-*]
            allowed_actions: [SGS_READ]
            dls: '{"term": {"region": "north"}}'
            fls: [~card]
flags:
  audit-log: '-'
  audit-granted: true
  no-console: false
ui:
  enabled: true
  existingSecret: kibanaserver
serviceMonitor:
  enabled: true
  labels: { release: prometheus }
