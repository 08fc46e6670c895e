{{/* Takes a list of a file's name and its content, and gives its text. */}}
{{- define "searchwarden.fileText" -}}
{{- $content := last . }}
{{- if kindIs "string" $content }}
{{- $content }}
{{- else }}
{{- $yaml := toYaml $content }}
{{- /* Helm's YAML loses a last line break and a key "<<", and breaks lines where YAML 1.2 does not. */}}
{{- $isExact := and (eq (include "searchwarden.yamlAsJson" $yaml) (toJson $content)) (not (regexMatch "[\u2028\u2029]" $yaml)) }}
{{- and $isExact (not (hasSuffix ".json" (first .))) | ternary $yaml (toPrettyJson $content) }}
{{- end }}
{{- end }}

{{- define "searchwarden.yamlAsJson" -}}
{{ regexMatch "^(- |\\[)" . | ternary (fromYamlArray .) (fromYaml .) | toJson }}
{{- end }}

{{/*
Helm reads values as YAML 1.1 and keeps no spelling, so the country NO arrives as false and the code 010 as 8.
Takes a list of a path and a value. Gives a line for each place where that could have changed a name or a rule.
*/}}
{{- define "searchwarden.respelt" -}}
{{- $path := first . }}
{{- $value := last . }}
{{- if kindIs "map" $value }}
{{- range $key, $member := $value }}
{{- if regexMatch "^(true|false|-?\\d+(\\.\\d+)?(e[+-]\\d+)?)$" $key }}
{{ $path }}.{{ $key }} (a key: only | helps)
{{- end }}
{{- include "searchwarden.respelt" (list (printf "%s.%s" $path $key) $member) }}
{{- end }}
{{- else if kindIs "slice" $value }}
{{- range $at, $item := $value }}
{{- include "searchwarden.respelt" (list (printf "%s[%d]" $path $at) $item) }}
{{- end }}
{{- else if kindIs "string" $value }}
{{- /* An unquoted !name is a tag, of which nothing is left. An empty filter would show everything. */}}
{{- if and (not $value) (regexMatch "\\]$|\\.(dls|fls|conditions|filterPredicate|restrictionQuery|\\w+Filter)$" $path) }}
{{ $path }} (read as "": if that is meant, leave it out)
{{- end }}
{{- else if not (kindIs "invalid" $value) }}
{{- $takesText := list
  "\\]$"
  "_permissions(\\[\\d+\\])?\\.dls\\."
  "\\.(static|fields)\\."
  "\\.(roles|user_name)\\.static$"
  "[._](patterns?|roles|users|actions|permissions|indexes|fields?|fls|dls|values?|key|prefix|audience|issuer|salt)$"
  "\\.(name|personalisation|restriction_query|restrictionQuery|viewName|maskFields|filterPredicate|\\w+Filter)$"
  | join "|" }}
{{- $isText := and (regexMatch $takesText $path) (not (hasSuffix ".resolve_nested_roles" $path)) }}
{{- $isRounded := and (kindIs "float64" $value) (ge (maxf $value (subf 0 $value)) 9007199254740992.0) }}
{{- if or $isText $isRounded }}
{{ $path }} (read as {{ toJson $value }})
{{- end }}
{{- end }}
{{- end }}

{{/* Takes a list of a file's name and its content. Gives those lines, with the name in front. */}}
{{- define "searchwarden.respeltIn" -}}
{{- if not (regexMatch "\\.test\\.ya?ml$" (first .)) }}
{{- $lines := include "searchwarden.respelt" (list "" (last .)) }}
{{- /* The vendors' own listings are full of empty filters, and JSON has no tags. */}}
{{- if hasSuffix ".json" (first .) }}{{ $lines = regexReplaceAll "\n.*read as \"\".*" $lines "" }}{{ end }}
{{- regexReplaceAll "\n\\.?" $lines (printf "\n  %s: " (first .)) }}
{{- end }}
{{- end }}

{{- define "searchwarden.quotingAdvice" -}}
Put each in quotes, or write | after the file's name, which passes the whole file on as it is.
{{- end }}
