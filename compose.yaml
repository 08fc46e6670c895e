# The demo with Kibana: `docker compose up`, then http://localhost:5601 as sam with the password sam-demo.
# Every password and key in this file is public.
name: searchwarden-demo

services:
  elasticsearch:
    image: elasticsearch:8.19.21
    environment:
      discovery.type: single-node
      xpack.security.enabled: 'false'
      ES_JAVA_OPTS: -Xms1g -Xmx1g
    # Only Searchwarden shares this network, so nothing can go around it.
    networks: [engine]

  searchwarden:
    build: .
    environment:
      SEARCHWARDEN_PERMISSIONS: /permissions
      SEARCHWARDEN_UPSTREAM: http://elasticsearch:9200
      SEARCHWARDEN_SECRET: the-public-shared-key-of-the-demo-only
    volumes: ['./permissions/example:/permissions:ro']
    read_only: true
    ports: ['127.0.0.1:9201:9201']
    networks: [default, engine]
    depends_on: [elasticsearch]
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:9201/_searchguard/health').then((reply) => process.exit(reply.ok ? 0 : 1))"
      interval: 5s
      start_period: 5m

  sample-data:
    image: node:24-slim
    command: [node, /source/scripts/demo-data.ts, 'http://searchwarden:9201']
    volumes: ['.:/source:ro']
    depends_on:
      searchwarden: { condition: service_healthy }

  kibana:
    image: kibana:8.19.21
    environment:
      ELASTICSEARCH_HOSTS: http://searchwarden:9201
      ELASTICSEARCH_USERNAME: kibanaserver
      ELASTICSEARCH_PASSWORD: kibanaserver-demo
      XPACK_SECURITY_ENCRYPTIONKEY: the-public-session-key-of-the-demo-only
      XPACK_ENCRYPTEDSAVEDOBJECTS_ENCRYPTIONKEY: the-public-objects-key-of-the-demo-only
      XPACK_REPORTING_ENCRYPTIONKEY: the-public-reports-key-of-the-demo-only
      XPACK_REPORTING_ROLES_ENABLED: 'false'
    ports: ['127.0.0.1:5601:5601']
    depends_on:
      searchwarden: { condition: service_healthy }

networks:
  engine:
    internal: true
