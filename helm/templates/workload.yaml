{{- $name := include "searchwarden.name" . -}}
{{- $selector := include "searchwarden.selector" (list . "server") -}}
{{- $hasEngine := eq .Values.mode "sidecar" -}}
{{- $annotations := .Values.podAnnotations | default dict | deepCopy | merge (include "searchwarden.keyChecksum" (list . "shared-key") | fromYaml) -}}
{{- /* The engine reads its settings once. Searchwarden reloads its files, so they need no checksum. */ -}}
{{- if $hasEngine }}
{{- $_ := set $annotations "checksum/engine" (include "searchwarden.engineSettings" . | sha256sum) }}
{{- end -}}
apiVersion: apps/v1
kind: {{ ternary "StatefulSet" "Deployment" $hasEngine }}
metadata:
  {{- include "searchwarden.metadata" (list . "" "server") | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicas }}
  {{- else if include "searchwarden.holdsReplicas" .Values.live.workload }}
  replicas: {{ .Values.live.workload.spec.replicas }}
  {{- end }}
  selector:
    matchLabels:
      {{- $selector | nindent 6 }}
  {{- if $hasEngine }}
  serviceName: {{ $name }}-transport
  {{- /* No pod is ready before a majority of them has started. */}}
  podManagementPolicy: Parallel
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: {{ quote .Values.engine.storage.size }} }
        {{- with .Values.engine.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
  {{- end }}
  template:
    metadata:
      labels:
        {{- $selector | nindent 8 }}
      annotations: {{ toJson $annotations }}
    spec:
      {{- include "searchwarden.podBasics" . | nindent 6 }}
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
      affinity:
        {{- with .Values.affinity }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    {{- $selector | nindent 20 }}
        {{- end }}
      containers:
        {{- include "searchwarden.container" . | nindent 8 }}
        {{- if $hasEngine }}
        {{- include "searchwarden.engineContainer" . | nindent 8 }}
        {{- end }}
      volumes:
        {{- include "searchwarden.volumes" . | nindent 8 }}
        {{- if $hasEngine }}
        - name: engine
          configMap: { name: {{ $name }}-engine }
        {{- end }}
