# `docker compose up` serves hubarc at http://127.0.0.1:8000. See docs/operations.md.
name: hubarc

x-settings: &settings
  HUBARC_DATABASE_URL: postgresql://hubarc:${POSTGRES_PASSWORD:-hubarc}@postgres:5432/hubarc
  HUBARC_BROKER_URL: redis://redis:6379/0

x-hubarc: &hubarc
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *settings
  # Any other HUBARC_* setting goes in this file.
  env_file:
    - path: .env
      required: false

x-long-lived: &long-lived
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:16-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: hubarc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-hubarc}
      POSTGRES_DB: hubarc
    command: [postgres, -c, max_connections=300]
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that first fills the volume listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, hubarc]
      interval: 2s
      retries: 30

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *hubarc
    command: [hubarc, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: [*hubarc, *long-lived]
    command: [hubarc, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      # True only while `ports` below names 127.0.0.1. It lets the server start without a token.
      HUBARC_PUBLISHED_LOCALLY: "true"
    ports:
      - 127.0.0.1:${HUBARC_PORT:-8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.urlopen("http://127.0.0.1:8000/health/ready")
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: [*hubarc, *long-lived]
    command: [hubarc, worker]
    healthcheck:
      test: [CMD, hubarc, status, --require-worker]
      interval: 30s
      timeout: 20s
      start_period: 60s

volumes:
  postgres:
  redis:
