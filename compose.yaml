# The settings come from a file named .env beside this one. See docs/guides/operator.md.
name: hgats

x-hgats: &hgats
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [outside, inside]
  # So programs/NAME.toml and agency/logo.png name the same files here and in a container.
  volumes:
    - home:/var/lib/hgats
    - ./programs:/var/lib/hgats/programs:ro
    - ./agency:/var/lib/hgats/agency:ro
    - /tmp
  depends_on:
    postgresql: {condition: service_healthy}
    redis: {condition: service_healthy}
  environment:
    DATABASE_URL: postgresql://hgats@postgresql/hgats
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis/0
    HGATS_SECRET_KEY: ${HGATS_SECRET_KEY:?set it in .env}
    HGATS_URL: ${HGATS_URL:?set it in .env}
    # These are passed on if they are set.
    EMAIL_URL:
    HGATS_AGENCY_HELP:
    HGATS_AGENCY_LOGO:
    HGATS_AGENCY_NAME:
    HGATS_AGENCY_PRIVACY_URL:
    HGATS_FILES_URL:
    HGATS_LOG_FORMAT:
    HGATS_LOG_LEVEL:
    HGATS_MAIL_FROM:
    HGATS_METRICS_TOKEN:
    HGATS_OIDC_CLIENT_ID:
    HGATS_OIDC_CLIENT_SECRET:
    HGATS_OIDC_ISSUER:
    HGATS_OIDC_NAME:
    HGATS_PROGRAM:
    HGATS_PROXIES:
    HGATS_REQUIRE_MFA:
    HGATS_SAFEGUARD_DAYS:
    HGATS_API_RATE:
    HGATS_API_ANONYMOUS_RATE:
    HGATS_DOWNLOAD_RATE:
    HGATS_SANDBOX:
    HGATS_SANDBOX_DATE:
    HGATS_TICK_SECONDS:
    HGATS_WEBHOOK_NETWORKS:

services:
  web:
    <<: *hgats
    command: [hgats, serve, --host, 0.0.0.0, --processes, "2"]
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *hgats
    command: [hgats, worker]
    # The image's check asks a web server. Watch hgats_last_tick_age_seconds for these two.
    healthcheck: {disable: true}

  beat:
    <<: *hgats
    command: [hgats, beat]
    healthcheck: {disable: true}

  postgresql:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    networks: [inside]
    volumes: ["database:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: hgats
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, hgats]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    networks: [inside]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

networks:
  outside:
  inside: {internal: true}

volumes:
  home:
  database:
