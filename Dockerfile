FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/hgats \
    && /opt/hgats/bin/pip install --no-cache-dir ".[s3]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /var/lib/hgats hgats \
    && install -d -o hgats -g hgats -m 700 /var/lib/hgats
COPY --from=build /opt/hgats /opt/hgats
ENV PATH="/opt/hgats/bin:$PATH" HGATS_HOME=/var/lib/hgats
USER 10001:10001
WORKDIR /var/lib/hgats
VOLUME /var/lib/hgats
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s CMD ["hgats", "health"]
CMD ["hgats", "serve", "--host", "0.0.0.0"]
