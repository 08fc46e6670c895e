{{/*
Sets .Values.keyData, once, to the keys that the pods will get, in base 64, and .Values.liveKeys to their Secret.
Those that the chart's own Secret lacks are made at random.
*/}}
{{- define "searchwarden.findKeys" -}}
{{- if not (hasKey .Values "keyData") }}
{{- $secret := lookup "v1" "Secret" .Release.Namespace (include "searchwarden.keysSecret" .) }}
{{- $keys := deepCopy ($secret.data | default dict) }}
{{- range list "shared-key" "ui-key" }}
{{- if not (or $.Values.keys.existingSecret (get $keys .)) }}
{{- $_ := set $keys . (randAlphaNum 48 | b64enc) }}
{{- end }}
{{- end }}
{{- $_ := set .Values "keyData" $keys }}
{{- $_ := set .Values "liveKeys" $secret }}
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
