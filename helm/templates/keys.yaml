{{- include "searchwarden.lookUp" . }}
{{- include "searchwarden.findKeys" . }}
{{- $annotations := dig "metadata" "annotations" dict .Values.liveKeys }}
{{- $isInPlace := and (deepEqual .Values.keyData .Values.liveKeys.data) (hasKey $annotations "helm.sh/resource-policy") }}
{{- /*
A hook is no part of a revision, so no rollback brings back a key that was replaced. But an older Helm cannot
roll back to a revision that held the Secret unless the present one holds it too.
*/}}
{{- $mustStay := and (hasKey $annotations "meta.helm.sh/release-name") (semverCompare "<4.2.0-0" .Capabilities.HelmVersion.Version) }}
{{- $isHook := and .Values.live.hasCluster (not $mustStay) }}
{{- if not (or .Values.keys.existingSecret (and $isHook $isInPlace)) -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "searchwarden.metadata" (list . "-keys" "server") | nindent 2 }}
  annotations:
    {{- /* The volumes outlive an uninstall, and hold what these keys have encrypted. */}}
    helm.sh/resource-policy: keep
    {{- if $isHook }}
    helm.sh/hook: pre-install,pre-upgrade
    {{- end }}
data: {{ toJson .Values.keyData }}
{{- end }}
