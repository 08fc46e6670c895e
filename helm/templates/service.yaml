apiVersion: v1
kind: Service
metadata:
  {{- include "searchwarden.metadata" (list . "" "server") | nindent 2 }}
  annotations: {{ toJson .Values.service.annotations }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "searchwarden.selector" (list . "server") | nindent 4 }}
  ports:
    - { name: http{{ if .Values.tls.existingSecret }}s{{ end }}, port: {{ .Values.service.port }}, targetPort: http }
