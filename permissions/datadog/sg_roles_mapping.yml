# Who holds which role. The backend roles come from sign-in.
Datadog Admin:
  backend_roles: [log-admins]
checkout-team:
  backend_roles: [checkout]
security:
  backend_roles: [security]
