// PostGraphile 5 with its stock preset and its own server, on a table of its own. A JWT's claims
// reach the policy through `pgSettings`.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jwtVerify } from 'jose';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { pool } from './shared.ts';

const key = await crypto.subtle.importKey(
  'raw',
  Buffer.from(process.env.JWT_SECRET),
  { name: 'HMAC', hash: 'SHA-256' },
  false,
  ['verify'],
);

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  // The second plugin would not offer to order by the second column of an index.
  disablePlugins: ['NodePlugin', 'PgIndexBehaviorsPlugin'],
  pgServices: [makePgService({ pool, schemas: ['public'], pubsub: false })],
  grafast: {
    async context({ node }) {
      const { payload } = await jwtVerify(
        node.req.headers.authorization.slice('Bearer '.length),
        key,
      );
      return {
        pgSettings: { role: 'authenticated', 'request.jwt.claims': JSON.stringify(payload) },
      };
    },
  },
  grafserv: { graphiql: false },
});
await instance.getSchema();
const server = createServer();
await instance.createServ(grafserv).addTo(server);
server.listen(0, '127.0.0.1', () =>
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
