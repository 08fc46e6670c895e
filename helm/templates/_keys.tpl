{{/*
Sets .Values.keyData, once, to the keys that the pods will get, in base 64. The chart's own Secret is written
only to add a key that it lacks, or the annotation that keeps Helm from deleting it: then `writesKeys` is set.
*/}}
{{- define "searchwarden.findKeys" -}}
{{- if not (hasKey .Values "keyData") }}
{{- $secret := lookup "v1" "Secret" .Release.Namespace (include "searchwarden.keysSecret" .) }}
{{- $keys := $secret.data | default dict }}
{{- if not .Values.keys.existingSecret }}
{{- $_ := set .Values "writesKeys" (ne (dig "metadata" "annotations" "helm.sh/resource-policy" "" $secret) "keep") }}
{{- range list "shared-key" "ui-key" }}
{{- if not (get $keys .) }}
{{- $_ := set $keys . (randAlphaNum 48 | b64enc) }}
{{- $_ := set $.Values "writesKeys" true }}
{{- end }}
{{- end }}
{{- end }}
{{- $_ := set .Values "keyData" $keys }}
{{- end }}
{{- end }}

{{/*
Takes a list of the root context and a key. Gives a pod annotation that changes with it, since a key is read
only at start. Without a cluster the key is unknown, or new each time.
*/}}
{{- define "searchwarden.keyChecksum" -}}
{{- $root := first . }}
{{- include "searchwarden.lookUp" $root }}
{{- include "searchwarden.findKeys" $root }}
{{- if $root.Values.live.hasCluster -}}
checksum/keys: {{ get $root.Values.keyData (last .) | sha256sum | trunc 8 | quote }}
{{- end }}
{{- end }}
