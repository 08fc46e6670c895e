apiVersion: v2
name: searchwarden
description: Elasticsearch or OpenSearch with roles, document filters, hidden and masked fields and tenants
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.27.0-0'
