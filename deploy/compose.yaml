# ghes-scim on Postgres. From this folder:
#   GHES_SCIM_TOKEN=… POSTGRES_PASSWORD=… docker compose up --build
services:
  ghes-scim:
    build: ..
    restart: unless-stopped
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      GHES_SCIM_TOKEN: ${GHES_SCIM_TOKEN:?choose a token}
      GHES_SCIM_DATABASE: postgres://scim@postgres/scim
      # Apart from the URL, so that it needs no percent-encoding.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: scim
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "scim"]
      interval: 2s
      retries: 30
    volumes:
      - postgres:/var/lib/postgresql/data

volumes:
  postgres:
