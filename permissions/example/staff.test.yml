indices:
  employees:
data_streams:
  logs-shop:

tests:
  - name: the people team reads salaries
    user: hana
    request: GET /employees/_search
    expect:
      filtered: false
      fields: { salary: clear }

  - name: sales cannot read the staff records
    user: sam
    request: GET /employees/_search
    expect:
      missing: indices:data/read/search

  - name: a wildcard gives support the logs alone, without addresses
    user: noor
    request: GET /*/_search
    expect:
      indices: [.ds-logs-shop-000001]
      fields: { client_ip: hidden }

  - name: the shipper appends to the logs
    user: shipper
    request: POST /logs-shop/_bulk
    body: [{ create: {} }, { '@timestamp': '2026-01-05T09:00:00Z', message: Checkout started }]
    expect:
      allowed: true

  - name: the shipper reads nothing
    user: shipper
    request: GET /logs-shop/_search
    expect:
      allowed: false

  - name: only administrators manage roles
    user: hana
    request: GET /_searchguard/api/roles
    expect:
      missing: searchwarden:admin/manage
