{{- if not .Values.keys.existingSecret -}}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (include "searchwarden.keysSecret" .)).data | default dict -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "searchwarden.metadata" (list . "-keys" "server") | nindent 2 }}
  {{- /* The volumes outlive an uninstall, and hold what these keys have encrypted. */}}
  annotations: { helm.sh/resource-policy: keep }
data:
  {{- range list "shared-key" "ui-key" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 48 | b64enc) | quote }}
  {{- end }}
{{- end }}
