# Countersign with PostgreSQL, behind Caddy, at an APP_URL without a path. docs/deploy.md has the steps.
# This file has been checked with `docker compose config`, and has not been run.
name: countersign

services:
  countersign:
    build: .
    restart: unless-stopped
    # Long enough to finish the requests under way and drain the outbox.
    stop_grace_period: 45s
    env_file: .env
    environment:
      HOST: 0.0.0.0
      PORT: '3000'
      DATA_DIR: /data
      APP_SECRET_FILE: /run/secrets/app_secret
      DATABASE_URL_FILE: /run/secrets/database_url
    secrets: [app_secret, database_url]
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: countersign
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
    secrets: [postgres_password]
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=countersign]
      interval: 5s
      retries: 12

  caddy:
    image: caddy:2
    restart: unless-stopped
    configs: [{ source: caddyfile, target: /etc/caddy/Caddyfile }]
    ports: ['80:80', '443:443']
    volumes: ['caddy:/data']
    depends_on:
      countersign:
        condition: service_healthy

configs:
  caddyfile:
    # Caddy adds to the X-Forwarded-For that a CDN sends. Countersign reads only its last TRUST_PROXY entries.
    content: |
      ${APP_URL:?Set APP_URL in .env} {
        reverse_proxy countersign:3000 {
          trusted_proxies 0.0.0.0/0 ::/0
        }
      }

networks:
  default:
    # Otherwise Docker relays IPv6 visitors from one address, and they share a rate limit.
    enable_ipv6: true

secrets:
  app_secret:
    file: secrets/app_secret
  database_url:
    file: secrets/database_url
  postgres_password:
    file: secrets/postgres_password

volumes:
  postgres:
  caddy:
