{{- /* Values that the API server would refuse, or that no pod could run with. */ -}}
{{- with .Values }}
{{- $name := include "searchwarden.name" $ }}
{{- if not (regexMatch "^[a-z]([a-z0-9-]*[a-z0-9])?$" $name) }}
{{- fail (printf "%s cannot name a Service: set fullnameOverride to small letters, digits and dashes, with a letter first" $name) }}
{{- end }}

{{- $ports := dict "listen.port" .listen.port "listen.metricsPort" .listen.metricsPort }}
{{- $resources := dict "resources" .resources }}
{{- if .ui.enabled }}
{{- $_ := set $resources "ui.resources" .ui.resources }}
{{- end }}
{{- if eq .mode "sidecar" }}
{{- $_ := merge $ports (dict "engine.port" .engine.port "the engine's transport" 9300) }}
{{- $_ := set $resources "engine.resources" .engine.resources }}
{{- $_ := required "engine.storage.size is missing" (.engine.storage).size | include "searchwarden.quantity" }}
{{- $heap := required "engine.heap is missing" .engine.heap | replace "m" "Mi" | replace "g" "Gi" | include "searchwarden.quantity" | float64 }}
{{- with ((.engine.resources).limits).memory }}
{{- if ge $heap (include "searchwarden.quantity" . | float64) }}
{{- fail (printf "engine.heap does not fit into engine.resources.limits.memory, %v: give it about half" .) }}
{{- end }}
{{- end }}
{{- end }}
{{- range $one, $port := $ports }}
{{- range $other, $taken := omit $ports $one }}
{{- if eq (int $port) (int $taken) }}
{{- fail (printf "%s and %s are both %d, in one pod" $one $other (int $port)) }}
{{- end }}
{{- end }}
{{- end }}
{{- range $key, $given := $resources }}
{{- range $resource, $limit := ($given).limits }}
{{- if and (eq $resource "memory") (hasSuffix "m" (toString $limit)) (lt (include "searchwarden.quantity" $limit | float64) 1e6) }}
{{- fail (printf "%s.limits.memory is in thousandths of a byte: write Mi" $key) }}
{{- end }}
{{- $request := get ($given.requests | default dict) $resource }}
{{- if and $limit $request (gt (include "searchwarden.quantity" $request | float64) (include "searchwarden.quantity" $limit | float64)) }}
{{- fail (printf "%s.requests.%s is above its limit" $key $resource) }}
{{- end }}
{{- end }}
{{- end }}

{{- $auditLog := get (.flags | default dict) "audit-log" | toString }}
{{- range .extraEnv }}
{{- if and (eq .name "SEARCHWARDEN_AUDIT_LOG") (not $auditLog) }}
{{- $auditLog = .value | default "" }}
{{- end }}
{{- end }}
{{- $isWritable := regexMatch "^(|-|false|/(dev|proc)/.*)$" $auditLog }}
{{- /* By name, whether each can be written. */}}
{{- $volumes := dict }}
{{- range .extraVolumes }}
{{- if has .name (list "permissions" "tls" "upstream" "engine" "data") }}
{{- fail (printf "extraVolumes cannot use the name %s, which is one of the chart's own" .name) }}
{{- end }}
{{- $_ := set $volumes .name (not (or .configMap .secret .projected .downwardAPI)) }}
{{- end }}
{{- range .extraVolumeMounts }}
{{- if not (hasKey $volumes .name) }}
{{- fail (printf "extraVolumeMounts names %s, which is not in extraVolumes" .name) }}
{{- end }}
{{- if and (not .readOnly) (get $volumes .name) (hasPrefix (printf "%s/" (clean .mountPath)) (printf "%s/" (clean $auditLog))) }}
{{- $isWritable = true }}
{{- end }}
{{- end }}
{{- if not $isWritable }}
{{- fail (printf "the audit log %s is on the read-only root: use \"-\", or put a volume there with extraVolumes and extraVolumeMounts" $auditLog) }}
{{- end }}
{{- end }}
