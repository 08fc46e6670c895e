sales:
  description: Dashboards of the sales team
support:
  description: Dashboards of the support team
