{{- /* Values that contradict each other, or that would open a way around Searchwarden. */ -}}
{{- with .Values }}
{{- if and (eq .mode "gateway") (not .upstream.urls) }}
{{- fail "mode=gateway needs upstream.urls: list the addresses of your cluster" }}
{{- end }}
{{- if and (eq .mode "sidecar") (or .upstream.urls .upstream.credentialsSecret .upstream.caSecret .autoscaling.enabled) }}
{{- fail "upstream and autoscaling are for an existing cluster: set mode=gateway, or remove them" }}
{{- end }}
{{- if and .autoscaling.enabled (gt (int .autoscaling.minReplicas) (int .autoscaling.maxReplicas)) }}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" }}
{{- end }}
{{- if and .permissions.files .permissions.existingConfigMap }}
{{- fail "set permissions.files or permissions.existingConfigMap, not both" }}
{{- end }}
{{- if and .tls.clientCertificates (not .tls.existingSecret) }}
{{- fail "tls.clientCertificates needs tls.existingSecret" }}
{{- end }}
{{- if and .ui.enabled (not .ui.existingSecret) }}
{{- fail "ui.enabled needs ui.existingSecret, with the password of the user kibanaserver" }}
{{- end }}
{{- range keys (.permissions.files | default dict) }}
{{- if contains "internal_users" . }}
{{- fail (printf "%s holds password hashes: put it in the Secret that permissions.existingSecret names" .) }}
{{- end }}
{{- end }}
{{- range keys (.flags | default dict) }}
{{- if regexMatch "^(permissions|upstream|(metrics-)?listen|tls-.*)$" . }}
{{- fail (printf "flags.%s is the chart's to set: use the values permissions, upstream, listen and tls" .) }}
{{- end }}
{{- end }}
{{- range keys (.engine.settings | default dict) }}
{{- if regexMatch "^(network|http|transport)\\.(host|bind_host|port)$" . }}
{{- fail (printf "engine.settings cannot hold %s: the engine must be reachable only through Searchwarden" .) }}
{{- end }}
{{- end }}
{{- end }}
