apiVersion: v1
kind: Pod
metadata:
  {{- include "searchwarden.metadata" (list . "-test" "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
spec:
  {{- include "searchwarden.podBasics" . | nindent 2 }}
  restartPolicy: Never
  {{- /* Running pods keep their old roles when the new ones are broken, so health alone would not show it. */}}
  initContainers:
    - name: permissions
      {{- include "searchwarden.image" . | nindent 6 }}
      args: [check, /etc/searchwarden/permissions]
      env: {{ toJson .Values.extraEnv }}
      volumeMounts:
        - { name: permissions, mountPath: /etc/searchwarden/permissions, readOnly: true }
  containers:
    - name: serving
      {{- include "searchwarden.image" . | nindent 6 }}
      command:
        - node
        - --input-type=module
        - -e
        - |
          const reply = await fetch(`${process.env.URL}/_searchguard/health`);
          console.log(reply.status, await reply.text());
          process.exit(reply.ok ? 0 : 1);
      env:
        - { name: URL, value: {{ include "searchwarden.url" . | quote }} }
      {{- if .Values.tls.existingSecret }}
        - { name: NODE_EXTRA_CA_CERTS, value: /etc/searchwarden/tls/ca.crt }
      volumeMounts:
        - { name: tls, mountPath: /etc/searchwarden/tls, readOnly: true }
      {{- end }}
  volumes:
    {{- include "searchwarden.permissionsVolume" . | nindent 4 }}
    {{- with .Values.tls.existingSecret }}
    {{- include "searchwarden.caVolume" (list "tls" .) | nindent 4 }}
    {{- end }}
