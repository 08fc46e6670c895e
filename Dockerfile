ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
LABEL org.opencontainers.image.title=Searchwarden org.opencontainers.image.licenses=Apache-2.0
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY permissions permissions
COPY bin bin
COPY package.json LICENSE ./
ENV NODE_ENV=production SEARCHWARDEN_LISTEN=0.0.0.0:9201
# A number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
EXPOSE 9201
ENTRYPOINT ["node", "/app/bin/searchwarden.js"]
CMD ["serve"]
