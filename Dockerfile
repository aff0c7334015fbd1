# Any image with a Rust toolchain and a C compiler will do.
ARG BUILDER_IMAGE=docker.io/library/rust:1.95-bookworm

FROM ${BUILDER_IMAGE} AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock ./
COPY benches benches
COPY migrations migrations
COPY src src
COPY deploy/build-root deploy/
RUN deploy/build-root /image

FROM scratch
COPY --from=build /image/ghes-scim /ghes-scim
COPY --from=build --chown=65532:65532 /image/writable/ /
# For a release, deploy/notices.py adds those of the dependencies.
COPY LICENSE* /
USER 65532:65532
# The default database is a file in the working directory.
WORKDIR /data
VOLUME /data
ENV GHES_SCIM_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s CMD ["/ghes-scim", "healthcheck"]
ENTRYPOINT ["/ghes-scim"]
