import { expect, onTestFinished, test } from 'vitest';
import { Primary } from '../../server/core/database/primary.ts';
import { splitByHost } from '../../server/core/database/url.ts';
import { createQueuePool } from '../../server/core/jobs/queue.ts';
import { createLogger } from '../../server/core/logger.ts';
import { atOnce, statusesOf } from '../support/client.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { createDatabase } from '../support/database.ts';
import { newOwner } from '../support/people.ts';
import { serverForTest } from '../support/server.ts';
import { newWorkflow, transform } from '../support/workflows.ts';

async function newDatabase() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database;
}

/** More than fills every pool, and expects all of it to succeed. */
async function expectBurstServed(server: { url: string; anonymous }) {
  const owners = await atOnce(4, () => newOwner(server));
  const flows = await Promise.all(owners.map((owner) => newWorkflow(owner, [transform('a', {})])));
  const [runs, reads, probes] = await Promise.all([
    atOnce(40, (turn) => flows[turn % 4].run()),
    atOnce(80, (turn) => owners[turn % 4].get('/workflows')),
    atOnce(5, () => server.anonymous.get('~/healthz')),
  ]);
  expect(runs.map(({ status }) => status)).toEqual(Array(40).fill('completed'));
  expect(new Set(statusesOf([...reads, ...probes]))).toEqual(new Set([200]));
}

test("two servers share the 15 clients of Supabase's session pooler, and no job fails", async () => {
  const database = await newDatabase();
  const pooler = await databaseProxy(database.url, { maxClients: 15 });
  const start = () => serverForTest({ DATABASE_URL: pooler.url }, database);
  const first = await start();
  await expectBurstServed(first);
  const second = await start();
  await Promise.all([first, second].map(expectBurstServed));

  expect(pooler.refusals()).toBeGreaterThan(0);
  for (const { log, anonymous } of [first, second]) {
    await anonymous.read('~/readyz');
    expect(log.join()).not.toMatch(/A job (failed|was interrupted)/);
  }
  expect(first.log.join()).toContain('so this server uses fewer');
});

test('at the limit of Postgres itself, a server works with five connections and is ready', async () => {
  const database = await newDatabase();
  const name = new URL(database.url).pathname.slice(1);
  const client = await new Primary(database.url).connect({});
  await client.query(`alter database ${name} connection limit 5`).finally(() => client.end());
  const server = await serverForTest({}, database);
  await expectBurstServed(server);
  await atOnce(20, () => server.anonymous.read('~/readyz'));
});

test("releasing one of the queue's connections twice is harmless", async () => {
  const pool = createQueuePool(
    new Primary((await newDatabase()).url),
    await createLogger('silent'),
  );
  onTestFinished(() => pool.end());
  const first = await pool.connect();
  const release = first.release.bind(first);
  release();
  const next = await pool.connect();
  release();
  const other = await pool.connect();
  expect(other).not.toBe(next);
  for (const client of [next, other]) client.release();
});

test.each([
  ['postgres://u:p@a/db', ['a']],
  ['postgresql://u:p,%40q@a:1,b:2/db?sslmode=require', ['a:1', 'b:2']],
  ['postgres://[::1]:1,b/db', ['[::1]:1', 'b']],
  ['postgres://u@a:1,b:port/db', []],
  ['mysql://a,b/db', []],
])('the hosts of %s', (url, hosts) => {
  expect(splitByHost(url).map(({ host }) => host)).toEqual(hosts);
});

test('hosts may be listed as parameters too', () => {
  expect(splitByHost('postgres:///db?host=a,b&port=1,2').map(({ search }) => search)).toEqual([
    '?host=a&port=1',
    '?host=b&port=2',
  ]);
});
