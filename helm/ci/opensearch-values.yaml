# OpenSearch and Dashboards over TLS, with roles and keys that are kept elsewhere.
engine:
  kind: opensearch
  bootstrap: false
  storage: { size: 200Gi, className: fast }
permissions:
  existingConfigMap: roles
  existingSecret: users
keys:
  existingSecret: keys
tls:
  existingSecret: certificate
  clientCertificates: true
ui:
  enabled: true
  existingSecret: kibanaserver
networkPolicy:
  clients:
    - namespaceSelector:
        matchLabels: { team: shop }
  monitoring:
    - namespaceSelector:
        matchLabels: { kubernetes.io/metadata.name: monitoring }
