{{- if .Values.serviceMonitor.enabled -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "searchwarden.metadata" (list . "-metrics" "metrics") | nindent 2 }}
spec:
  clusterIP: None
  {{- /* A pod that is not ready is the one whose metrics matter most. */}}
  publishNotReadyAddresses: true
  selector:
    {{- include "searchwarden.selector" (list . "server") | nindent 4 }}
  ports:
    - { name: metrics, port: {{ .Values.listen.metricsPort }}, targetPort: metrics }
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "searchwarden.metadata" (list . "" "metrics") | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      {{- include "searchwarden.selector" (list . "metrics") | nindent 6 }}
  endpoints:
    - { port: metrics, interval: {{ quote .Values.serviceMonitor.interval }} }
{{- end }}
