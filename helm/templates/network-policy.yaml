{{- if .Values.networkPolicy.enabled -}}
{{- $servers := dict "matchLabels" (include "searchwarden.selector" (list . "server") | fromYaml) -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "searchwarden.metadata" (list . "" "server") | nindent 2 }}
spec:
  podSelector: {{ toJson $servers }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: {{ .Values.listen.port }} }]
      {{- with .Values.networkPolicy.clients }}
      from:
        {{- toYaml . | nindent 8 }}
        {{- range list "ui" "test" }}
        - podSelector:
            matchLabels:
              {{- include "searchwarden.selector" (list $ .) | nindent 14 }}
        {{- end }}
      {{- end }}
    - ports: [{ port: {{ .Values.listen.metricsPort }} }]
      {{- with .Values.networkPolicy.monitoring }}
      from: {{ toJson . }}
      {{- end }}
    {{- if eq .Values.mode "sidecar" }}
    {{- /* The transport port asks for no login. */}}
    - ports: [{ port: 9300 }]
      from:
        - podSelector: {{ toJson $servers }}
    {{- end }}
{{- end }}
