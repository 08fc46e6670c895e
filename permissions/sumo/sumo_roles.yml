# Administrator and Analyst are predefined.
developers:
  description: Lab systems, and errors from production
  filterPredicate: _sourceCategory=labs* OR (_sourceCategory=prod* AND error)

auditors:
  description: Everything but payroll
  filterPredicate: '!_sourceHost=payroll* AND !_sourceName=*finance*'

contractors:
  description: Never the audit index, whatever their other roles allow
  filterPredicate: _collector="Web Tier"
  selectionType: Deny
  selectedViews:
    - viewName: sumologic_audit
