# Datadog Admin, Datadog Standard Role and Datadog Read Only Role are predefined.
checkout-team:
  description: Reads and tails its own services, and edits its own pipeline
  permissions:
    - name: logs_read_data
    - name: logs_read_index_data
      scope: { indexes: [main, errors] }
    - name: logs_live_tail
    - name: logs_write_processors
      scope: { pipelines: checkout }
  restrictionQuery: service:(cart OR payments) -env:staging

security:
  description: Reads the audit index in full
  permissions:
    - name: logs_read_index_data
      scope: { indexes: audit }
