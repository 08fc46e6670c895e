{{- /* Upgrades that would lose data, a majority or a key, or that the API server would refuse half-way. */ -}}
{{- include "searchwarden.lookUp" . }}
{{- include "searchwarden.findKeys" . }}
{{- $live := .Values.live }}
{{- $engine := .Values.engine }}
{{- $guide := "see docs/guides/kubernetes.md" }}

{{- if and $live.kind (eq .Values.mode "sidecar") }}
{{- if ne $live.kind $engine.kind }}
{{- fail (printf "engine.kind cannot change from %s to %s, which cannot read its volumes: install another release, and copy the data" $live.kind $engine.kind) }}
{{- end }}
{{- if ne $live.name (include "searchwarden.name" .) }}
{{- fail (printf "under another name the engines would get empty volumes: set fullnameOverride=%s" $live.name) }}
{{- end }}
{{- if ne (get $live.settings "path.data" | toJson) (get ($engine.settings | default dict) "path.data" | toJson) }}
{{- fail "path.data in engine.settings cannot change: the engine would start empty" }}
{{- end }}
{{- $before := int $live.replicas }}
{{- $after := int .Values.replicas }}
{{- if le (mul 2 $after) $before }}
{{- fail (printf "going from %d replicas to %d would lose the cluster's majority: %s" $before $after $guide) }}
{{- end }}
{{- if gt (sub $before $after) 1 }}
{{- fail (printf "going from %d replicas to %d could lose both copies of a shard: remove them one at a time, and wait for green" $before $after) }}
{{- end }}
{{- end }}

{{- if and $live.kind $live.workload }}
{{- if ne .Values.mode "sidecar" }}
{{- fail (printf "mode=gateway would delete the engines of the StatefulSet %s: if their data has moved, delete it first" $live.name) }}
{{- end }}
{{- $claim := (first $live.workload.spec.volumeClaimTemplates).spec }}
{{- $size := $claim.resources.requests.storage }}
{{- $class := $claim.storageClassName | default "" }}
{{- if or (ne (include "searchwarden.quantity" $size) (include "searchwarden.quantity" $engine.storage.size)) (ne $class ($engine.storage.className | default "")) }}
{{- fail (printf "engine.storage is fixed in the StatefulSet, at size %s and className %q: to change it, %s" $size $class $guide) }}
{{- end }}
{{- end }}

{{- with $live.workload }}
{{- $secret := "" }}
{{- range .spec.template.spec.containers }}
{{- range .env }}
{{- if and (eq .name "SEARCHWARDEN_SECRET") (not $secret) }}
{{- $secret = dig "valueFrom" "secretKeyRef" "name" "" . }}
{{- end }}
{{- end }}
{{- end }}
{{- $held := dict }}
{{- if $secret }}
{{- $held = (lookup "v1" "Secret" $.Release.Namespace $secret).data | default dict }}
{{- end }}
{{- range $.Values.ui.enabled | ternary (list "shared-key" "ui-key") (list "shared-key") }}
{{- if and (not (get $held .)) (eq $secret (include "searchwarden.keysSecret" $)) (not $.Values.keys.existingSecret) }}
{{- fail (printf "the %s of the Secret %s is gone, and a random one must not take its place unasked: to create it again, %s" . $secret $guide) }}
{{- end }}
{{- if and (get $held .) (ne (get $held .) (get $.Values.keyData .)) }}
{{- fail (printf "the pods would lose the %s of the Secret %s: set keys.existingSecret to it, or to a copy of it. To rotate a key, %s" . $secret $guide) }}
{{- end }}
{{- end }}
{{- end }}
