import { expect, inject, test } from 'vitest';
import { asOwner } from '../../../server/core/database/owner.ts';
import { dataOf, graphql, mutate } from '../../support/graphql.ts';
import { newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const name = new URL(server.database.url).pathname.slice(1);
const run = (text: string) => asOwner(inject('postgres').ownerUrl, (client) => client.query(text));

async function withoutDatabase(work: () => Promise<void>) {
  await run(`alter database ${name} allow_connections false`);
  await run(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
    where datname = '${name}' and backend_type = 'client backend'`);
  await work().finally(() => run(`alter database ${name} allow_connections true`));
}

test('a lost database is a 503, before the schema is built and after, and the server recovers', async () => {
  const query = '{ workspaces { totalCount } }';
  for (let round = 0; round < 2; round++) {
    await withoutDatabase(async () => {
      expect((await graphql(owner, query)).status).toBe(503);
      expect((await mutate(owner, 'createWorkspace', { workspace: { name: 'A' } })).status).toBe(
        503,
      );
    });
    expect(await dataOf(owner, query)).toEqual({ workspaces: { totalCount: 1 } });
  }
});
