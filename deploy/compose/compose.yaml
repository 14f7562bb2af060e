# A coordinator on PostgreSQL, with workers. docs/compose.md has the steps.

x-skerry: &skerry
  image: ${SKERRY_IMAGE:-skerry}
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges]

services:
  # Makes the certificate, the tokens and the database's password, on the first start only.
  secrets:
    <<: *skerry
    command: skerry-secrets /secrets coordinator ${SKERRY_HOSTS:-localhost}
    healthcheck:
      test: [NONE]
    volumes:
      - server-secrets:/secrets/server
      - worker-secrets:/secrets/worker
      - client-secrets:/secrets/client
      - admin-secrets:/secrets/admin
      - database-secrets:/secrets/database

  database:
    image: ${POSTGRES_IMAGE:-postgres:15}
    restart: unless-stopped
    depends_on:
      secrets: {condition: service_completed_successfully}
    environment:
      POSTGRES_USER: skerry
      POSTGRES_PASSWORD_FILE: /secrets/database/password
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=skerry]
      interval: 3s
      start_period: 60s
    volumes:
      - database-secrets:/secrets/database:ro
      - database:/var/lib/postgresql/data
    networks: [store]

  coordinator:
    <<: *skerry
    restart: unless-stopped
    depends_on:
      database: {condition: service_healthy}
    environment:
      SKERRY_STORE: postgresql://skerry@database/skerry
      PGPASSFILE: /secrets/server/pgpass
      SKERRY_TLS_CERT: /secrets/server/tls.crt
      SKERRY_TLS_KEY: /secrets/server/tls.key
      SKERRY_TOKEN_FILE: /secrets/server/tokens
    volumes:
      - server-secrets:/secrets/server:ro
    ports:
      - ${SKERRY_PUBLISH:-127.0.0.1:7611}:7611
    networks: [default, store]

  worker:
    <<: *skerry
    command: skerry-worker
    restart: unless-stopped
    depends_on:
      secrets: {condition: service_completed_successfully}
    environment:
      SKERRY_SERVER: coordinator:7611
      SKERRY_TLS_CA: /secrets/worker/ca.crt
      SKERRY_TOKEN_FILE: /secrets/worker/token
    volumes:
      - worker-secrets:/secrets/worker:ro
    deploy:
      replicas: 2
      resources:
        limits:
          cpus: ${SKERRY_WORKER_CPUS:-2}

networks:
  default: {}
  store:
    internal: true

volumes:
  server-secrets: {}
  worker-secrets: {}
  client-secrets: {}
  admin-secrets: {}
  database-secrets: {}
  database: {}
