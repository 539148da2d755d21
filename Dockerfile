FROM node:22-bookworm AS build
RUN npm install --global npm@11
WORKDIR /source
COPY . .
RUN npm ci && npm prune --omit=dev --omit=peer --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /source/package.json ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/prisma prisma
COPY --from=build /source/build build
RUN install -d -o node /data
USER node
ENV HOST=0.0.0.0 DATA_DIR=/data
VOLUME /data
EXPOSE 3000
ENTRYPOINT ["node", "build/app/cli.js"]
