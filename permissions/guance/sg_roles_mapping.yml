# Who holds which role. The backend roles come from sign-in.
Owner:
  backend_roles: [log-admins]
Read-only:
  backend_roles: [staff]
support:
  backend_roles: [helpdesk]
