index_prefix: logs-
fields:
  env: service.environment
  service: service.name
  host: host.name
