FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# Only the embedded Postgres needs its install script. That of `node` would fetch a second Node.js.
RUN npm ci --ignore-scripts --no-audit --no-fund \
  && ln -sf "$(command -v node)" node_modules/.bin/node
COPY . .
RUN node scripts/build.js \
  && npm rebuild "@embedded-postgres/linux-$(node -p process.arch)" \
  && node --eval "import('./scripts/packages.js').then(({ prune }) => prune())"

FROM node:24-bookworm-slim
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 LVNG_DATA_DIR=/data/lvng
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json openapi.json LICENSE ./
COPY bin bin
COPY examples examples
COPY supabase/migrations supabase/migrations
RUN ln -s /app/bin/lvng.js /usr/local/bin/lvng && install -d -o node -g node /data
USER node
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["lvng"]
CMD ["start"]
