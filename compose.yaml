# Reads its secrets from .env: see docs/docker.md.
services:
  server:
    build: .
    init: true
    restart: unless-stopped
    # Requests in flight get 25 seconds, and running jobs 5.
    stop_grace_period: 40s
    ports:
      - 127.0.0.1:3000:3000
    env_file: .env
    environment:
      DATABASE_URL: postgres://lvng_owner:${LVNG_OWNER_PASSWORD:?Set it in .env}@postgres:5432/lvng
      HOST: 0.0.0.0
      PORT: 3000
      # The server must not learn the superuser's password from the file that they share.
      POSTGRES_PASSWORD: ''
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      LVNG_OWNER_PASSWORD: ${LVNG_OWNER_PASSWORD:?Set it in .env}
    configs:
      - source: owner
        target: /docker-entrypoint-initdb.d/owner.sql
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which is closed until the first start has made the owner.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s
      retries: 30

configs:
  owner:
    content: |
      \getenv password LVNG_OWNER_PASSWORD
      create role lvng_owner login createrole bypassrls password :'password';
      create database lvng owner lvng_owner encoding 'UTF8' template template0;

volumes:
  postgres:
