index_prefix: logs-
fields:
  host: host.name
  service: service.name
