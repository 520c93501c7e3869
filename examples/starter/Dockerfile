FROM node:24-bookworm-slim
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000
WORKDIR /app
COPY . .
# The one install script would fetch a second Node.js.
RUN npm ci --omit=dev --ignore-scripts
USER node
EXPOSE 3000
ENTRYPOINT ["node_modules/.bin/lvng"]
CMD ["start"]
