{{- define "searchwarden.engineSettings" -}}
{{- $name := include "searchwarden.name" . -}}
{{- $isElasticsearch := eq .Values.engine.kind "elasticsearch" -}}
{{- $settings := dict "cluster.name" $name "node.name" "${POD_NAME}" "discovery.seed_hosts" (printf "%s-transport" $name) -}}
{{- $_ := merge $settings (dict "http.host" "127.0.0.1" "http.port" (int .Values.engine.port) "transport.host" "${POD_IP}" "transport.port" 9300) -}}
{{- if $isElasticsearch }}
{{- $_ := set $settings "xpack.security.enabled" false }}
{{- end }}
{{- include "searchwarden.lookUp" . }}
{{- $key := ternary "cluster.initial_master_nodes" "cluster.initial_cluster_manager_nodes" $isElasticsearch }}
{{- $count := min .Values.replicas 3 }}
{{- /* New pods on the list could form a second cluster. So it never grows, nor returns to a cluster that runs. */}}
{{- with get .Values.live.settings $key }}
{{- /* Any change restarts the pods, so it shrinks only if too few are left for a majority of it. */}}
{{- $count = gt (mul 2 $count) (len .) | ternary (len .) $count }}
{{- else }}
{{- if and .Values.live.kind (dig "status" "readyReplicas" 0 .Values.live.workload) }}{{ $count = 0 }}{{ end }}
{{- end }}
{{- if and .Values.engine.bootstrap $count }}
{{- $founders := list }}
{{- range until (int $count) }}
{{- $founders = append $founders (printf "%s-%d" $name .) }}
{{- end }}
{{- $_ := set $settings $key $founders }}
{{- end }}
{{- mergeOverwrite $settings (.Values.engine.settings | default dict) | toYaml }}
{{- end }}

{{- define "searchwarden.engineContainer" -}}
{{- $engine := .Values.engine -}}
- name: {{ $engine.kind }}
  image: {{ get $engine.images $engine.kind | quote }}
  securityContext: {{ toJson .Values.securityContext }}
  resources: {{ toJson $engine.resources }}
  env:
    - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
    - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
    - name: {{ eq $engine.kind "opensearch" | ternary "OPENSEARCH" "ES" }}_JAVA_OPTS
      value: -Xms{{ $engine.heap }} -Xmx{{ $engine.heap }}
    {{- if eq $engine.kind "opensearch" }}
    - { name: DISABLE_SECURITY_PLUGIN, value: 'true' }
    - { name: DISABLE_INSTALL_DEMO_CONFIG, value: 'true' }
    {{- end }}
  ports:
    - { name: transport, containerPort: 9300 }
  {{- /* The kubelet cannot reach loopback. Searchwarden's own probe covers the engine's HTTP. */}}
  readinessProbe:
    tcpSocket: { port: transport }
  {{- /* Outlasts the requests that Searchwarden finishes after its own pause. */}}
  lifecycle:
    preStop:
      exec: { command: [sleep, '20'] }
  volumeMounts:
    - { name: data, mountPath: /usr/share/{{ $engine.kind }}/data }
    - name: engine
      mountPath: /usr/share/{{ $engine.kind }}/config/{{ $engine.kind }}.yml
      subPath: {{ $engine.kind }}.yml
{{- end }}
