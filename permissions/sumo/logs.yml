index_prefix: logs-
fields:
  _collector: agent.name
  _source: event.provider
  _sourceCategory: event.dataset
  _sourceHost: host.name
  _sourceName: log.file.path
