{{- define "searchwarden.kibanaSettings" -}}
elasticsearch.hosts: [{{ include "searchwarden.url" . | quote }}]
elasticsearch.username: kibanaserver
elasticsearch.password: ${SERVER_PASSWORD}
{{- if .Values.tls.existingSecret }}
elasticsearch.ssl.certificateAuthorities: [/etc/searchwarden/tls/ca.crt]
{{- end }}
xpack.security.secureCookies: {{ .Values.ui.secureCookies }}
xpack.security.encryptionKey: ${UI_KEY}
xpack.encryptedSavedObjects.encryptionKey: ${UI_KEY}
xpack.reporting.encryptionKey: ${UI_KEY}
{{- /* Before Kibana 9, CSV export otherwise needs the role reporting_user. */}}
{{- if regexMatch ":[78]\\.[^/]*$" .Values.ui.images.elasticsearch }}
xpack.reporting.roles.enabled: false
{{- end }}
{{- end }}

{{- define "searchwarden.dashboardsSettings" -}}
opensearch.hosts: [{{ include "searchwarden.url" . | quote }}]
opensearch.username: kibanaserver
opensearch.password: ${SERVER_PASSWORD}
{{- if .Values.tls.existingSecret }}
opensearch.ssl.certificateAuthorities: [/etc/searchwarden/tls/ca.crt]
{{- end }}
opensearch.requestHeadersAllowlist: [authorization, securitytenant]
opensearch_security.multitenancy.enabled: true
{{- /* The aggregation view goes around the tenants' indices. */}}
opensearch_security.multitenancy.enable_aggregation_view: false
opensearch_security.cookie.secure: {{ .Values.ui.secureCookies }}
opensearch_security.cookie.password: ${UI_KEY}
{{- end }}
