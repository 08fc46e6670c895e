{{- if not .Values.permissions.existingConfigMap -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "searchwarden.metadata" (list . "-permissions" "server") | nindent 2 }}
{{- with .Values.permissions.files }}
data:
  {{- range $file, $content := . }}
  {{- if not (kindIs "string" $content) }}
  {{- $content = hasSuffix ".json" $file | ternary (toPrettyJson $content) (toYaml $content) }}
  {{- end }}
  {{ quote $file }}: {{ toJson $content }}
  {{- end }}
{{- end }}
{{- end }}
