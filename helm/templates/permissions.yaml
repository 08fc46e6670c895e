{{- if not .Values.permissions.existingConfigMap -}}
{{- include "searchwarden.lookUp" . -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "searchwarden.metadata" (list . "-permissions" "server") | nindent 2 }}
{{- with .Values.permissions.files }}
data:
  {{- range $file, $content := . }}
  {{- with include "searchwarden.respeltIn" (list $file $content) }}
  {{- /* A file that already runs like this is no reason to stop an upgrade. The notes warn of it. */}}
  {{- if ne (get $.Values.live.files $file | include "searchwarden.yamlAsJson") (toJson $content) }}
  {{- fail (printf "Helm does not keep the spelling of unquoted numbers, of words such as NO and on, or of text that starts with !:%s\n%s" . (include "searchwarden.quotingAdvice" $)) }}
  {{- end }}
  {{- end }}
  {{- /* Helm deletes the words <no value> from whatever it renders. */}}
  {{ quote $file }}: {{ include "searchwarden.fileText" (list $file $content) | quote | replace "<no value>" "\\x3cno value>" }}
  {{- end }}
{{- end }}
{{- end }}
