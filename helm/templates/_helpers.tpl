{{/* Short enough for the suffixes of other objects and of a StatefulSet's revisions. */}}
{{- define "searchwarden.name" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{/* Takes a list of the root context and a component: server, ui or test. */}}
{{- define "searchwarden.selector" -}}
app.kubernetes.io/name: {{ (first .).Chart.Name }}
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Takes a list of the root context, a suffix for the name, and a component. Ends within the labels. */}}
{{- define "searchwarden.metadata" -}}
{{- $root := first . -}}
name: {{ print (include "searchwarden.name" $root) (index . 1) | quote }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "searchwarden.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
{{- end }}

{{- define "searchwarden.url" -}}
http{{ if .Values.tls.existingSecret }}s{{ end }}://{{ include "searchwarden.name" . }}.{{ .Release.Namespace }}.svc:{{ .Values.service.port }}
{{- end }}

{{- define "searchwarden.keysSecret" -}}
{{ .Values.keys.existingSecret | default (printf "%s-keys" (include "searchwarden.name" .)) }}
{{- end }}

{{/* Takes a list of a variable, a Secret and a key. */}}
{{- define "searchwarden.secretEnv" -}}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef: { name: {{ index . 1 | quote }}, key: {{ index . 2 }} }
{{- end }}

{{/* Takes a list of a volume's name and a Secret, of which it shows only ca.crt. */}}
{{- define "searchwarden.caVolume" -}}
- name: {{ first . }}
  secret:
    secretName: {{ last . | quote }}
    items: [{ key: ca.crt, path: ca.crt }]
{{- end }}

{{- define "searchwarden.permissionsVolume" -}}
- name: permissions
  projected:
    sources:
      - configMap:
          name: {{ .Values.permissions.existingConfigMap | default (printf "%s-permissions" (include "searchwarden.name" .)) | quote }}
      {{- with .Values.permissions.existingSecret }}
      - secret:
          name: {{ quote . }}
      {{- end }}
{{- end }}

{{/* What every container of our image has. */}}
{{- define "searchwarden.image" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{ merge (dict "readOnlyRootFilesystem" true) .Values.securityContext | toJson }}
resources: {{ toJson .Values.resources }}
{{- end }}

{{/* What every pod has. */}}
{{- define "searchwarden.podBasics" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext: {{ toJson .Values.podSecurityContext }}
{{- range $key, $value := pick .Values "imagePullSecrets" "nodeSelector" "tolerations" }}
{{- if $value }}
{{ $key }}: {{ toJson $value }}
{{- end }}
{{- end }}
{{- end }}

{{/* A quantity of Kubernetes, such as 1.5Gi or 250m, as a plain number. */}}
{{- define "searchwarden.quantity" -}}
{{- $units := dict "" 1 "n" 1e-9 "u" 1e-6 "m" 1e-3 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "P" 1e15 "E" 1e18 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 "Pi" 1125899906842624 "Ei" 1152921504606846976 }}
{{- $unit := regexFind "[A-Za-z]*$" (toString .) }}
{{- if not (and (hasKey $units $unit) (regexMatch "^\\+?[\\d.]" (toString .))) }}
{{- fail (printf "%v is not a quantity of Kubernetes, such as 2Gi, 500M or 250m" .) }}
{{- end }}
{{- mulf (toString . | trimSuffix $unit | float64) (get $units $unit) | printf "%.3f" }}
{{- end }}
