# Needs POSTGRES_PASSWORD and REDIS_PASSWORD, in the environment or in .env. See docs/operations.md.
name: makespan

x-role: &role
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  environment:
    MAKESPAN_DATABASE_URL: postgresql://makespan:${POSTGRES_PASSWORD:?choose a password}@postgres:5432/makespan
    MAKESPAN_BROKER_URL: redis://:${REDIS_PASSWORD:?choose a password}@redis:6379/0
    MAKESPAN_LEASE_SECONDS: ${MAKESPAN_LEASE_SECONDS:-}
    MAKESPAN_MEMORY_LIMIT_MB: ${MAKESPAN_MEMORY_LIMIT_MB:-}
    MAKESPAN_KEEP_DAYS: ${MAKESPAN_KEEP_DAYS:-}
    MAKESPAN_NOTIFY_HOSTS: ${MAKESPAN_NOTIFY_HOSTS:-}
    MAKESPAN_NOTIFY_SECRET: ${MAKESPAN_NOTIFY_SECRET:-}
    MAKESPAN_PATH_PREFIX: ${MAKESPAN_PATH_PREFIX:-}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, makespan, check]
    interval: 60s
    timeout: 20s

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: makespan
      POSTGRES_DB: makespan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, makespan]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?choose a password}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?choose a password}
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *role
    command: [makespan, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck: {disable: true}

  api:
    <<: *role
    command: [makespan, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${MAKESPAN_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 10s
      start_period: 20s

  worker:
    <<: *role
    command: [makespan, worker, --concurrency, "1"]
    deploy:
      replicas: 2

  beat:
    <<: *role
    command: [makespan, beat]

volumes:
  postgres:
  redis:
