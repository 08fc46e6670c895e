# Data access rules, in Guance's form. The console lists them, and can add more.
roles:
  on-call: { logQuery: true, description: The errors of the shop }

rules:
  - name: Shop errors
    desc: Errors only, without the customer's address
    indexes: [shop]
    roles: [on-call]
    conditions:
      - { key: level, op: in, values: [error] }
    maskFields: client_ip
