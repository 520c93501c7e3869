// The data API of Supabase Lite, served as its manual does for Node.js, on a table of its own.
import { serve } from '@hono/node-server';
import { App } from '@supabase/lite';
import { createPostgresConnection } from '@supabase/lite/postgres';

const app = new App({
  connection: createPostgresConnection({
    url: process.env.DATABASE_URL,
    postgresOptions: { max: 10, onnotice: () => {} },
  }),
  auth: { enabled: true, jwt_secret: process.env.JWT_SECRET },
  storage: { enabled: false },
  options: { server: { disableStudio: true, apiKeys: false } },
});
await app.ensureSystemSchema();
serve({ port: 0, hostname: '127.0.0.1', fetch: (request) => app.fetch(request) }, ({ port }) =>
  console.log(`Listening on http://127.0.0.1:${port}`),
);
