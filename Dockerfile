FROM node:24-bookworm AS build
RUN npm install --global npm@11
WORKDIR /source
COPY . .
RUN npm ci && npm pack
WORKDIR /app
RUN echo '{ "allowScripts": { "better-sqlite3": true } }' > package.json \
  && npm install /source/countersign-*.tgz

FROM node:24-bookworm-slim
COPY --from=build /app /app
RUN install -d -o node /data
USER node
WORKDIR /data
ENV HOST=0.0.0.0 DATA_DIR=/data
VOLUME /data
EXPOSE 3000
ENTRYPOINT ["/app/node_modules/.bin/countersign"]
