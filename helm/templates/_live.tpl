{{/*
Sets .Values.live, once, to what the cluster holds of this release. Objects are found by their labels, since
the upgrade may change their name. Under `helm template` there is no cluster, and all of it is empty.

  files                           The permission files
  workload                        The StatefulSet or Deployment
  name, kind, replicas, settings  Those of the engines, in sidecar mode
*/}}
{{- define "searchwarden.lookUp" -}}
{{- if not .Values.live }}
{{- $namespace := .Release.Namespace }}
{{- $configMaps := lookup "v1" "ConfigMap" $namespace "" }}
{{- $live := dict "hasCluster" (not (empty $configMaps)) "files" dict "settings" dict "workload" dict }}
{{- range $configMaps.items }}
{{- $name := include "searchwarden.isOurs" (list $ .) | empty | ternary "" .metadata.name }}
{{- if hasSuffix "-permissions" $name }}
{{- $_ := set $live "files" (.data | default dict) }}
{{- else if hasSuffix "-engine" $name }}
{{- range $file, $text := .data }}
{{- $_ := set $live "kind" (trimSuffix ".yml" $file) }}
{{- $_ := set $live "settings" (fromYaml $text) }}
{{- end }}
{{- $_ := set $live "name" (trimSuffix "-engine" $name) }}
{{- $_ := set $live "workload" (lookup "apps/v1" "StatefulSet" $namespace $live.name) }}
{{- end }}
{{- end }}
{{- if $live.workload }}
{{- $_ := set $live "replicas" $live.workload.spec.replicas }}
{{- else if and $live.name (lookup "v1" "PersistentVolumeClaim" $namespace (printf "data-%s-0" $live.name)) }}
{{- /* A resize deletes the StatefulSet, and leaves its pods. */}}
{{- range (lookup "v1" "Pod" $namespace "").items }}
{{- if regexMatch (printf "^%s-\\d+$" $live.name) .metadata.name }}{{ $_ := set $live "replicas" (add1 $live.replicas) }}{{ end }}
{{- end }}
{{- else }}
{{- /* An install that failed before it made a volume has nothing to lose. */}}
{{- $_ := unset $live "kind" }}
{{- $_ := set $live "settings" dict }}
{{- end }}
{{- if and .Release.IsUpgrade (not $live.kind) }}
{{- range (lookup "apps/v1" "Deployment" $namespace "").items }}
{{- if include "searchwarden.isOurs" (list $ .) }}
{{- $_ := set $live "workload" . }}
{{- end }}
{{- end }}
{{- end }}
{{- $_ := set .Values "live" $live }}
{{- end }}
{{- end }}

{{/* Takes a list of the root context and an object. Empty unless Helm made it for this release's servers. */}}
{{- define "searchwarden.isOurs" -}}
{{- $wanted := include "searchwarden.selector" (list (first .) "server") | fromYaml }}
{{- $labels := (last .).metadata.labels | default dict }}
{{- $found := dict }}
{{- range keys $wanted }}{{ $_ := set $found . (get $labels .) }}{{ end }}
{{- if and (deepEqual $found $wanted) (hasKey ((last .).metadata.annotations | default dict) "meta.helm.sh/release-name") }}yes{{ end }}
{{- end }}

{{/*
Takes the live Deployment. Leaving `replicas` out would reset it to 1, unless Helm applies on the server and
no longer owns that field. From then on, setting it would conflict with the autoscaler.
*/}}
{{- define "searchwarden.holdsReplicas" -}}
{{- range dig "metadata" "managedFields" list . }}
{{- if and (hasPrefix "helm" .manager) (or (ne .operation "Apply") (hasKey (dig "fieldsV1" "f:spec" dict .) "f:replicas")) }}yes{{ end }}
{{- end }}
{{- end }}
