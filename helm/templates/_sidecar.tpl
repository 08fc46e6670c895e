{{- define "searchwarden.container" -}}
{{- $tls := .Values.tls -}}
{{- $upstream := .Values.upstream -}}
- name: searchwarden
  {{- include "searchwarden.image" . | nindent 2 }}
  args:
    - serve
    - --permissions=/etc/searchwarden/permissions
    - --listen={{ .Values.listen.host }}:{{ .Values.listen.port }}
    - --metrics-listen={{ .Values.listen.host }}:{{ .Values.listen.metricsPort }}
    {{- range $upstream.urls | default (list (printf "http://127.0.0.1:%d" (int .Values.engine.port))) }}
    - {{ printf "--upstream=%s" . | quote }}
    {{- end }}
    {{- if $upstream.caSecret }}
    - --upstream-ca=/etc/searchwarden/upstream/ca.crt
    {{- end }}
    {{- if $tls.existingSecret }}
    - --tls-cert=/etc/searchwarden/tls/tls.crt
    - --tls-key=/etc/searchwarden/tls/tls.key
    {{- end }}
    {{- if $tls.clientCertificates }}
    - --tls-client-ca=/etc/searchwarden/tls/ca.crt
    {{- end }}
    {{- range $flag, $value := .Values.flags }}
    {{- if not (kindIs "bool" $value) }}
    - {{ printf "--%s=%s" $flag (kindIs "string" $value | ternary $value (toJson $value)) | quote }}
    {{- else if $value }}
    - --{{ $flag }}
    {{- end }}
    {{- end }}
  env:
    {{- include "searchwarden.secretEnv" (list "SEARCHWARDEN_SECRET" (include "searchwarden.keysSecret" .) "shared-key") | nindent 4 }}
    {{- with $upstream.credentialsSecret }}
    {{- include "searchwarden.secretEnv" (list "SEARCHWARDEN_UPSTREAM_USER" . "username") | nindent 4 }}
    {{- include "searchwarden.secretEnv" (list "SEARCHWARDEN_UPSTREAM_PASSWORD" . "password") | nindent 4 }}
    {{- end }}
    {{- range .Values.extraEnv }}
    - {{ toJson . }}
    {{- end }}
  ports:
    - { name: http, containerPort: {{ .Values.listen.port }} }
    - { name: metrics, containerPort: {{ .Values.listen.metricsPort }} }
  readinessProbe:
    httpGet: { path: /_searchguard/health, port: http, scheme: HTTP{{ if $tls.existingSecret }}S{{ end }} }
    periodSeconds: 5
    timeoutSeconds: 5
  {{- /* An engine that is down is no reason to restart Searchwarden. */}}
  livenessProbe:
    httpGet: { path: /live, port: metrics }
    timeoutSeconds: 5
    failureThreshold: 6
  {{- /* Requests keep arriving until the Service has dropped this pod. */}}
  lifecycle:
    preStop:
      exec: { command: [sleep, '5'] }
  volumeMounts:
    - { name: permissions, mountPath: /etc/searchwarden/permissions, readOnly: true }
    {{- if $tls.existingSecret }}
    - { name: tls, mountPath: /etc/searchwarden/tls, readOnly: true }
    {{- end }}
    {{- if $upstream.caSecret }}
    - { name: upstream, mountPath: /etc/searchwarden/upstream, readOnly: true }
    {{- end }}
    {{- range .Values.extraVolumeMounts }}
    - {{ toJson . }}
    {{- end }}
{{- end }}

{{- define "searchwarden.volumes" -}}
{{ include "searchwarden.permissionsVolume" . }}
{{- with .Values.tls.existingSecret }}
- name: tls
  secret: { secretName: {{ quote . }} }
{{- end }}
{{- with .Values.upstream.caSecret }}
{{ include "searchwarden.caVolume" (list "upstream" .) }}
{{- end }}
{{- range .Values.extraVolumes }}
- {{ toJson . }}
{{- end }}
{{- end }}
