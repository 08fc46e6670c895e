{{- if eq .Values.mode "sidecar" -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "searchwarden.metadata" (list . "-engine" "server") | nindent 2 }}
data:
  {{ .Values.engine.kind }}.yml: |
    {{- include "searchwarden.engineSettings" . | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "searchwarden.metadata" (list . "-transport" "server") | nindent 2 }}
spec:
  clusterIP: None
  {{- /* The engines must find each other before any of them is ready. */}}
  publishNotReadyAddresses: true
  selector:
    {{- include "searchwarden.selector" (list . "server") | nindent 4 }}
  ports:
    - { name: transport, port: 9300, targetPort: transport }
{{- end }}
