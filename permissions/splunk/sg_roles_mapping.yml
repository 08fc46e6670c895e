# Who holds which role. The backend roles come from sign-in.
admin:
  backend_roles: [log-admins]
web:
  backend_roles: [web-team]
helpdesk:
  backend_roles: [helpdesk]
no_payroll:
  backend_roles: [external]
