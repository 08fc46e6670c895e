# `searchwarden test permissions/example` runs these. Add --upstream URL to check the documents too.
indices:
  orders-current:
    fields: &order { region: keyword, status: keyword, customer: keyword, card: keyword, margin: integer }
    documents:
      cargo-bike: { region: north, status: open, customer: ida@example.com, margin: 640 }
      child-seat: { region: south, status: open, customer: omar@example.org, margin: 35 }
  orders-archive:
    fields: *order
    documents:
      tandem: { region: north, status: shipped, customer: omar@example.org, margin: 720 }
aliases:
  orders: [orders-current, orders-archive]

tests:
  - name: sales read orders through the alias, without card numbers
    user: sam
    request: GET /orders/_search
    expect:
      indices: [orders-current, orders-archive]
      filtered: true
      fields: { card: hidden, margin: clear }

  - name: sales see their own region
    user: { name: a newcomer, backend_roles: [sales], attributes: { region: south } }
    request: GET /orders/_search
    expect:
      documents: [child-seat]

  - name: sales without a region see nothing
    user: { name: a newcomer, backend_roles: [sales] }
    request: GET /orders/_search
    expect:
      allowed: false

  - name: sales cannot change an order
    user: sam
    request: DELETE /orders-current/_doc/cargo-bike
    expect:
      allowed: false

  - name: support get the customer and the card masked, and no margin
    user: noor
    request: GET /orders/_search
    expect:
      fields: { customer: masked, card: masked, margin: hidden, status: clear }

  - name: support see open orders
    user: noor
    request: GET /orders/_search
    expect:
      documents: [cargo-bike, child-seat]

  - name: support cannot find an order by its margin
    user: noor
    request: POST /orders/_search
    body: { query: { range: { margin: { gte: 100 } } } }
    expect:
      documents: []
