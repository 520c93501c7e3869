import { expect, test, vi } from 'vitest';
import { asOwner } from '../../server/core/database/owner.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { newKey, newOwner, type Person } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForFile, serverForTest } from '../support/server.ts';

const { database } = await serverForFile();
const BLOCKED = `from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;

/** Does `meanwhile` when the request has a connection and waits in the middle of its transaction. */
function duringRequest(owner: Person, meanwhile: () => unknown) {
  return asOwner(database.url, async (client) => {
    await client.query('begin; lock lvng.audit_entries');
    const answer = owner.post('/workspaces', { name: 'In flight' });
    await vi.waitUntil(async () => (await database.query(`select ${BLOCKED}`)).length > 0, 30_000);
    await meanwhile();
    await client.query('rollback');
    return answer;
  });
}

test('Postgres ends a connection that is checked out: 503, nothing written, and the next request works', async () => {
  const owner = await newOwner(await serverForTest({}, database));
  const { body, headers } = await duringRequest(owner, () =>
    database.query(`select pg_terminate_backend(pid, 5000) ${BLOCKED}`),
  );
  expect([body.code, headers.get('retry-after')]).toEqual(['SERVICE_UNAVAILABLE', '1']);
  expect((await owner.read('/workspaces')).count).toBe(1);
});

test('while Postgres is gone the answer is 503, never 401, and the server recovers unaided', async () => {
  const proxy = await databaseProxy(database.url);
  const server = await serverForTest({ DATABASE_URL: proxy.url, LVNG_POOL_SIZE: '2' }, database);
  const owner = await newOwner(server);
  const key = await newKey(owner);
  const statuses = async () =>
    (
      await Promise.all([
        owner.get('/me'),
        key.get('/me'),
        server.anonymous.get('~/readyz'),
        server.anonymous.get('~/healthz'),
      ])
    ).map(({ status }) => status);

  expect((await duringRequest(owner, proxy.cut)).status).toBe(503);
  for (let round = 0; round < 5; round++) expect(await statuses()).toEqual([503, 503, 503, 200]);
  proxy.restore();
  // Requests work at once. Readiness also waits for the listener, which comes back within a second.
  expect(await statuses()).toEqual([200, 200, expect.any(Number), 200]);
  await eventually(async () => expect(await statuses()).toEqual([200, 200, 200, 200]));
});

test('stopping finishes the request in flight', async () => {
  const server = await serverForTest({}, database);
  const { status } = await duringRequest(await newOwner(server), () => void server.stop());
  expect(status).toBe(201);
  await server.stop();
  await expect(fetch(`${server.url}/healthz`)).rejects.toThrow('fetch failed');
});
