SGS_ALL_ACCESS:
  backend_roles: [administrators]
SGS_KIBANA_USER:
  backend_roles: [staff]
sales:
  backend_roles: [sales]
support:
  backend_roles: [support]
people:
  backend_roles: [people]
on-call:
  backend_roles: [on-call]
