{{- include "searchwarden.lookUp" . }}
{{- include "searchwarden.findKeys" . }}
{{- if .Values.writesKeys -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "searchwarden.metadata" (list . "-keys" "server") | nindent 2 }}
  annotations:
    {{- /* The volumes outlive an uninstall, and hold what these keys have encrypted. */}}
    helm.sh/resource-policy: keep
    {{- /* A hook is no part of a revision, so no rollback brings back a key that was replaced. */}}
    {{- if .Values.live.hasCluster }}
    helm.sh/hook: pre-install,pre-upgrade
    {{- end }}
data: {{ toJson .Values.keyData }}
{{- end }}
