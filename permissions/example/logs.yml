# For the roles in guance_rules.yml, the index "shop" is the data stream logs-shop.
index_prefix: logs-
