# The server. docs/server.md says how to run it.
FROM python:3.12 AS build
COPY . /source
RUN python -m venv /opt/shiftroute && /opt/shiftroute/bin/pip install --no-cache-dir "/source[server,roads,addresses]"

FROM python:3.12-slim
COPY --from=build /opt/shiftroute /opt/shiftroute
RUN useradd --create-home shiftroute && install -d -o shiftroute /cache
USER shiftroute
ENV PATH=/opt/shiftroute/bin:$PATH SHIFTROUTE_CACHE=/cache
EXPOSE 3000
# It refuses to start on this address without SHIFTROUTE_TOKEN or --no-token.
ENTRYPOINT ["shiftroute", "serve", "--host", "0.0.0.0"]
