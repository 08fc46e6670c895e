# A gateway that scales, in front of a cluster that has TLS and a login of its own.
mode: gateway
upstream:
  urls: ['https://search-0.example:9200', 'https://search-1.example:9200']
  credentialsSecret: cluster-login
  caSecret: certificate
autoscaling:
  enabled: true
permissions:
  existingConfigMap: roles
  existingSecret: users
flags:
  workers: 2
resources:
  requests: { cpu: 2, memory: 512Mi }
  limits: { memory: 1280Mi }
extraEnv:
  - { name: SEARCHWARDEN_UPSTREAM_TIMEOUT, value: '60' }
