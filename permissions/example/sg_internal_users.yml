# Larkspur Cycles, an invented company. Each password is the user's name and "-demo", such as
# "sam-demo". For real users, make hashes with `searchwarden hash`.
admin:
  hash: $2b$10$5574jx1IPDpRa7Q0GvfeSOIPHEK1.mH26nvEUnr0foqMfZnI.wrLq
  backend_roles: [administrators]

sam:
  hash: $2b$10$q.nobPYH0gBgSJykpx/H4uYh8b8YWZZCayP1eZTMO4QVDFP0aipmG
  backend_roles: [staff, sales]
  attributes:
    region: north

noor:
  hash: $2b$10$gphL2Ct5BinL2AsrOqbMbux.PJuN79bEzx3/ThxHU1n8ho2sf5xKG
  backend_roles: [staff, support]

hana:
  hash: $2b$10$xvkttjSPoFrvDZc9UZ5flORueXYUBh4NpMsMlwF0NELp3rfv0.s1G
  backend_roles: [staff, people]

# What Kibana or Dashboards itself signs in as.
kibanaserver:
  hash: $2b$10$xULOWAsd8lDAEQyuC7uWLOEdZ4sOXHrhkOrDqGbrbzHKCLg.pNzEW
  search_guard_roles: [SGS_KIBANA_SERVER]

shipper:
  hash: $2b$10$djxbIok/.ER1UfmNle4oaOhl9sSSKd6S7PDxCEamkfnFiZer6urM6
  search_guard_roles: [shipper]
