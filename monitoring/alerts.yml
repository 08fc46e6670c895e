groups:
  - name: searchwarden
    rules:
      - alert: SearchwardenAbsent
        expr: absent(searchwarden_workers)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No Searchwarden reports metrics.
      - alert: SearchwardenEngineUnreachable
        expr: max without (upstream) (searchwarden_upstream_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} reaches no address of the engine, and answers 503 or 504.'
      - alert: SearchwardenUpstreamDown
        expr: searchwarden_upstream_up == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot reach {{ $labels.upstream }}.'
      - alert: SearchwardenReloadFailed
        expr: searchwarden_last_reload_successful == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} still serves old permissions, so a revocation may not be in force.'
          description: Its log names the file and line, as does `searchwarden check`.
      - alert: SearchwardenStoreLost
        expr: searchwarden_store_state{state=~"lost|replaced"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'The store is {{ $labels.state }}, and {{ $labels.instance }} has its entries only in memory.'
          description: Do not restart the replicas. Write the entries back or accept the store, as docs/guides/store.md says.
      - alert: SearchwardenStoreUnavailable
        expr: searchwarden_store_state{state=~"not_loaded|unreadable"} == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot use the store: {{ $labels.state }}.'
          description: Its log gives the cause, and docs/guides/store.md the repair.
      - alert: SearchwardenStoreIncomplete
        expr: searchwarden_store_state{state="incomplete"} == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An index of the store was deleted or restored, so entries or API keys may be missing.
          description: Check the store and accept it, as docs/guides/store.md says.
      - alert: SearchwardenCatalogStale
        expr: searchwarden_catalog_age_seconds > 60
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot list the indices of the engine.'
      - alert: SearchwardenErrors
        expr: >-
          sum without (route, status) (rate(searchwarden_requests_total{status=~"5.."}[5m]))
          / sum without (route, status) (rate(searchwarden_requests_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} answers {{ $value | humanizePercentage }} of requests with 5xx.'
      - alert: SearchwardenSlow
        expr: histogram_quantile(0.9, rate(searchwarden_own_seconds_bucket[5m])) > 0.05
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} adds over 50 ms to a tenth of its requests.'
          description: Look at its processor time and cache misses; add workers or replicas.
      - alert: SearchwardenAuditLinesLost
        expr: increase(searchwarden_audit_lines_total{result="lost"}[10m]) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} is losing audit lines, as its sink is slow or failing.'
      - alert: SearchwardenFailedSignIns
        expr: sum by (job) (rate(searchwarden_decisions_total{decision="unauthenticated"}[5m])) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5 sign-ins fail each second. The audit log has the names and addresses.
