# Refugia for a group. See docs/operations.md.
#
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose up --detach --build --scale worker=2
#   docker compose exec web refugia user add NAME --admin
name: refugia

x-refugia: &refugia
  build: .
  init: true
  environment:
    REFUGIA_DATABASE_URL: postgresql://refugia@database:5432/refugia
    # Given apart from the URL, a password needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REFUGIA_BROKER_URL: redis://broker:6379/0
    REFUGIA_ACCOUNTS: "on"
    REFUGIA_PUBLIC_URL: ${REFUGIA_PUBLIC_URL:-}
    REFUGIA_ALLOWED_HOSTS: ${REFUGIA_ALLOWED_HOSTS:-}
  # Any other REFUGIA_ setting can be put there too.
  env_file:
    - path: .env
      required: false

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  broker:
    condition: service_healthy

services:
  database:
    image: postgres:16
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: refugia
      POSTGRES_DB: refugia
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, refugia]
      interval: 5s
      retries: 20

  # It only wakes workers, so it keeps nothing and needs no volume.
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20

  migrate:
    <<: *refugia
    command: [refugia, migrate]
    depends_on:
      database:
        condition: service_healthy

  web:
    <<: *refugia
    restart: unless-stopped
    command: [refugia, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    depends_on: *after-migration
    ports:
      - "${WEB_PORT:-8000}:8000"
    volumes:
      - backups:/backups
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get('http://127.0.0.1:8000/api/v1/health', trust_env=False).raise_for_status()
      interval: 15s
      start_period: 60s

  worker:
    <<: *refugia
    restart: unless-stopped
    command: [refugia, worker, --workers, "${JOBS_PER_WORKER:-2}"]
    depends_on: *after-migration
    volumes:
      - kernels:/cache
    healthcheck:
      test: [CMD, refugia, worker, --check]
      interval: 60s
      start_period: 60s

volumes:
  database:
  backups:
  kernels:
