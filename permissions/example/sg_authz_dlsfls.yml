field_anonymization:
  # Whoever knows the salt can test guesses against a hash. Make your own, and keep it secret:
  # openssl rand -hex 16 | tr a-f A-F
  salt: '6741E8B05EED728E0EAC8CF230B7D102'
