auth_domains:
  - type: basic/internal_users_db
    user_mapping:
      attrs:
        from:
          # Roles read this as ${user.attrs.region}.
          region: user_entry.attributes.region
