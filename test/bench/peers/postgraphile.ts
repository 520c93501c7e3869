// PostGraphile 5 as its manual sets it up, with `pgSettings`, on the same schema and policies.
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/express/v4';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { names } from '../../../server/transports/graphql/schema/names.ts';
import { app, listen, pool, settingsOf } from './shared.ts';

const instance = postgraphile({
  // Our names, so that both take the same query.
  extends: [PostGraphileAmberPreset, names],
  disablePlugins: ['NodePlugin', 'PgIndexBehaviorsPlugin'],
  pgServices: [
    makePgService({
      pool,
      schemas: ['lvng'],
      pubsub: false,
      pgSettingsForIntrospection: { role: 'lvng_request' },
    }),
  ],
  grafast: {
    context: async ({ node }) => ({
      pgSettings: await settingsOf(pool, node.req.headers.authorization),
    }),
  },
  grafserv: { graphiql: false },
});
await instance.getSchema();
await instance.createServ(grafserv).addTo(app, null, false);
listen();
