// `lvng-server/testing`. Whatever is exported here stays.
import path from 'node:path';
import pg from 'pg';
import type { Sql } from 'sql-template-tag';
import { parserOf } from '../../core/database/values.ts';
import type { ScratchServer } from './protocol.ts';
import { createCustomer } from './customers.ts';
import { Host } from './host.ts';
import type { TestApp, TestAppOptions } from './types.ts';

export type { TestApp, TestCaller, TestCustomer, TestUser } from './types.ts';

/** Values come as they do from `db.query` in the app's own code. */
async function queryAsOwner<Row>(connectionString: string, { text, values }: Sql): Promise<Row[]> {
  const types = { getTypeParser: (typeId: number) => parserOf(typeId, true) };
  const client = new pg.Client({ connectionString, types, options: '-c timezone=UTC' });
  await client.connect();
  try {
    return (await client.query(text, values)).rows as Row[];
  } finally {
    await client.end();
  }
}

/**
 * Starts the app as its files are now, on a Postgres database of its own. That takes some seconds,
 * so start it once for a test file, and give each test a new customer.
 *
 * @example
 * const app = await startApp();
 * after(app.stop); // in vitest: afterAll(app.stop)
 *
 * test('a member lists projects', async () => {
 *   const acme = await app.createCustomer();
 *   const member = createClient(await acme.addUser('member'));
 *   assert.deepEqual((await member.call('projects_list')).data, []);
 * });
 */
export async function startApp({ folder = '.', env = {} }: TestAppOptions = {}): Promise<TestApp> {
  const host = new Host();
  const options = { folder: path.resolve(folder), env };
  const reply = await host.ask({ task: 'start', options }).catch(async (error: unknown) => {
    await host.stop();
    throw error;
  });
  const server = reply.server as ScratchServer;
  return {
    url: server.url,
    createCustomer: () => createCustomer(server),
    query: (statement) => queryAsOwner(server.databaseUrl, statement),
    async runJob(name, customer, input = {}) {
      await host.ask({ task: 'runJob', name, customerId: customer.id, input });
    },
    async idle() {
      await host.ask({ task: 'idle' });
    },
    stop: () => host.stop(),
  };
}
