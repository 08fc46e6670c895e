# Owner, Administrator, Standard and Read-only are predefined. A role without a rule sees every log.
roles:
  support: { logQuery: true }

rules:
  - name: storefront
    indexes: [default]
    roles: [support, Read-only]
    conditions:
      - { key: service, op: in, values: [cart, search] }
      - { key: host, op: not_wildcard, values: ['payroll-*'] }
    maskFields: user.email

  - name: gateway without tokens
    indexes: [gateway]
    roles: [support]
    reExprs:
      - { name: token, reExpr: 'tkn_[0-9a-z]+' }
