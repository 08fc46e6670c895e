# Who holds which role. The backend roles come from sign-in.
Administrator:
  backend_roles: [log-admins]
developers:
  backend_roles: [engineering]
auditors:
  backend_roles: [audit]
contractors:
  backend_roles: [external]
