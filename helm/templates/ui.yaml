{{- if .Values.ui.enabled -}}
{{- $ui := .Values.ui -}}
{{- $isKibana := eq .Values.engine.kind "elasticsearch" -}}
{{- $program := ternary "kibana" "opensearch-dashboards" $isKibana -}}
{{- $file := printf "%s.yml" (replace "-" "_" $program) -}}
{{- $ours := include (ternary "searchwarden.kibanaSettings" "searchwarden.dashboardsSettings" $isKibana) . | fromYaml -}}
{{- $settings := mergeOverwrite (dict "server.host" "0.0.0.0") $ours $ui.settings | toYaml -}}
{{- $selector := include "searchwarden.selector" (list . "ui") -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "searchwarden.metadata" (list . "-ui" "ui") | nindent 2 }}
data:
  {{ $file }}: |
    {{- $settings | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "searchwarden.metadata" (list . "-ui" "ui") | nindent 2 }}
spec:
  selector:
    {{- $selector | nindent 4 }}
  ports:
    - { name: http, port: 5601, targetPort: http }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "searchwarden.metadata" (list . "-ui" "ui") | nindent 2 }}
spec:
  replicas: {{ $ui.replicas }}
  {{- /* Two versions must not share the saved objects. */}}
  strategy: { type: Recreate }
  selector:
    matchLabels:
      {{- $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- $selector | nindent 8 }}
      annotations:
        checksum/settings: {{ sha256sum $settings | quote }}
        {{ include "searchwarden.keyChecksum" (list . "ui-key") }}
    spec:
      {{- include "searchwarden.podBasics" . | nindent 6 }}
      containers:
        - name: {{ $program }}
          image: {{ get $ui.images .Values.engine.kind | quote }}
          securityContext: {{ toJson .Values.securityContext }}
          resources: {{ toJson $ui.resources }}
          env:
            {{- include "searchwarden.secretEnv" (list "SERVER_PASSWORD" $ui.existingSecret "password") | nindent 12 }}
            {{- include "searchwarden.secretEnv" (list "UI_KEY" (include "searchwarden.keysSecret" .) "ui-key") | nindent 12 }}
          ports:
            - { name: http, containerPort: 5601 }
          readinessProbe:
            tcpSocket: { port: http }
          volumeMounts:
            - { name: settings, mountPath: /usr/share/{{ $program }}/config/{{ $file }}, subPath: {{ $file }} }
            {{- if .Values.tls.existingSecret }}
            - { name: tls, mountPath: /etc/searchwarden/tls, readOnly: true }
            {{- end }}
      volumes:
        - name: settings
          configMap: { name: {{ include "searchwarden.name" . }}-ui }
        {{- with .Values.tls.existingSecret }}
        {{- include "searchwarden.caVolume" (list "tls" .) | nindent 8 }}
        {{- end }}
{{- end }}
