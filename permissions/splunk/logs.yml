index_prefix: logs-
fields:
  host: host.name
  source: log.file.path
  sourcetype: event.dataset
