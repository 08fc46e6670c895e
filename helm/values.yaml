# sidecar: a StatefulSet of engines, with Searchwarden in each pod.
# gateway: a Deployment in front of a cluster that you already run.
mode: sidecar
replicas: 3
fullnameOverride: ''

image:
  # Build the Dockerfile and push it to a registry of your own.
  repository: searchwarden
  # Empty: the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One folder is made of a ConfigMap and a Secret. Running pods pick up changes to either.
permissions:
  # By file name, best as text: `sg_roles.yml: |`. As YAML, numbers and words such as NO need quotes in a rule.
  files: {}
  # Instead of `files`.
  existingConfigMap: ''
  # Holds sg_internal_users.yml and any other file with a secret in it. There is no default user.
  existingSecret: ''

keys:
  # Holds `shared-key`, which replicas seal ids with, and `ui-key` if `ui` is enabled; 32 or more characters each.
  # Empty: made at random on install, and kept on upgrade. Set it if you deploy by `helm template`.
  existingSecret: ''

tls:
  # Holds tls.crt, tls.key and ca.crt. The certificate must name the Service. Empty: plain HTTP.
  existingSecret: ''
  # Verify clients' certificates against ca.crt, so that they can sign in with them.
  clientCertificates: false

# More flags of `searchwarden serve`, without the dashes: `{workers: 2, audit-log: "-"}`.
flags: {}
# More variables, in the form of a container's `env`.
extraEnv: []
# More volumes, and where Searchwarden's container mounts them: for an audit file, or a certificate.
extraVolumes: []
extraVolumeMounts: []

# What Searchwarden listens on in the pod. For IPv6, the host is `[::]`.
listen:
  host: 0.0.0.0
  port: 9201
  metricsPort: 9464

service:
  type: ClusterIP
  port: 9200
  annotations: {}

# Of the Searchwarden container. Allow 512Mi for each worker.
resources:
  requests: { cpu: 250m, memory: 256Mi }
  limits: { memory: 768Mi }

# Sidecar mode only.
engine:
  # elasticsearch or opensearch
  kind: elasticsearch
  images:
    elasticsearch: elasticsearch:8.19.21
    opensearch: opensearchproject/opensearch:3.6.0
  # On loopback.
  port: 9200
  # Lets the first pods form a new cluster. Turn it off once they have, so that they never form a second.
  bootstrap: true
  heap: 1g
  # Added to the engine's configuration, as dotted keys.
  settings:
    # Needs no privileged container. Turn it on where the nodes' vm.max_map_count is 262144 or more.
    node.store.allow_mmap: false
  resources:
    requests: { cpu: 500m, memory: 2Gi }
    limits: { memory: 2Gi }
  storage:
    size: 30Gi
    className: ''

# Gateway mode only.
upstream:
  # Searchwarden fails over between these.
  urls: []
  # If the cluster asks for a login: a Secret with `username` and `password`.
  credentialsSecret: ''
  # If its certificate is from a private authority: a Secret with ca.crt.
  caSecret: ''

# Gateway mode only.
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  targetCPUUtilization: 70

# Kibana for `engine.kind: elasticsearch`, Dashboards for `opensearch`. Set that kind in gateway mode too.
ui:
  enabled: false
  images:
    elasticsearch: kibana:8.19.21
    opensearch: opensearchproject/opensearch-dashboards:3.6.0
  replicas: 1
  # Holds the `password` of the user kibanaserver, who needs the role SGS_KIBANA_SERVER.
  existingSecret: ''
  # Browsers then need HTTPS, as from an Ingress.
  secureCookies: true
  # Added to its configuration, as dotted keys.
  settings: {}
  resources:
    requests: { cpu: 250m, memory: 1Gi }
    limits: { memory: 2Gi }

networkPolicy:
  enabled: true
  # Who may reach Searchwarden, and who its metrics, as a NetworkPolicy's `from`. Empty: anyone.
  clients: []
  monitoring: []

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

podAnnotations: {}
nodeSelector: {}
tolerations: []
# Empty: pods prefer different nodes.
affinity: {}
terminationGracePeriodSeconds: 120

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
# Searchwarden's root is also read-only. The vendors' images write to theirs.
securityContext:
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
