import { expect, test } from 'vitest';
import { sparePort } from '../support/ports.ts';
import { atOnce, statusesOf } from '../support/client.ts';
import { holdLocks } from '../support/locks.ts';
import { newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';
import { connect } from '../support/sockets.ts';
import { awaitRun, newWorkflow, transform } from '../support/workflows.ts';
import { hookedChannel } from '../features/webhooks/scene.ts';

/** A customer whose every rename waits for a lock, on a connection, and a quiet neighbour. */
async function stuckTenant(settings = {}) {
  const server = await serverForTest({ LVNG_POOL_SIZE: '4', ...settings });
  const [noisy, quiet] = await atOnce(2, () => newOwner(server));
  const lock = await holdLocks(
    server.database,
    'select from lvng.workspaces where id = $1 for update',
    [noisy.workspaceId],
  );
  const rename = (name = 'New') => noisy.patch(`/workspaces/${noisy.workspaceId}`, { name });
  return { server, noisy, quiet, lock, rename };
}

function expectBusy({ status, headers, body }, reason: RegExp) {
  expect([status, headers.get('retry-after'), body.code]).toEqual([
    503,
    '1',
    'SERVICE_UNAVAILABLE',
  ]);
  expect(body.message).toMatch(reason);
}

test('a customer never holds the whole pool, and its excess is refused before it has done anything', async () => {
  const { noisy, quiet, lock, rename } = await stuckTenant({ LVNG_POOL_WAIT_MS: '5000' });
  const first = atOnce(3, () => rename());
  await lock.awaitWaiting(3);
  const excess = atOnce(600, () => rename('Refused'));
  expect((await quiet.get('/workspaces')).status).toBe(200);

  const refused = await excess;
  for (const answer of refused) expectBusy(answer, /connection/);
  expect(refused.filter(({ body }) => /too many wait/.test(body.message)).length).toBeGreaterThan(
    0,
  );
  await lock.release();
  expect(statusesOf(await first)).toEqual([200, 200, 200]);
  expect((await noisy.read(`/workspaces/${noisy.workspaceId}`)).name).toBe('New');
  const { limits } = await noisy.read('/rate-limits');
  expect(limits.find(({ name }) => name === 'general').used).toBe(6);
});

test('a customer has at most half of the requests that may be under way', async () => {
  const { quiet, lock, rename } = await stuckTenant({ LVNG_MAX_REQUESTS: '4' });
  const first = atOnce(2, () => rename());
  await lock.awaitWaiting(2);
  expectBusy(await rename(), /too many requests are under way/);
  expect((await quiet.get('/workspaces')).status).toBe(200);
  await lock.release();
  await first;
  expect((await rename()).status).toBe(200);
});

test('a request that gets no answer ends with 504', async () => {
  const { server, lock, noisy } = await stuckTenant();
  const hasty = await serverForTest({ LVNG_REQUEST_TIMEOUT_MS: '500' }, server.database);
  expect(
    await noisy.on(hasty).patch(`/workspaces/${noisy.workspaceId}`, { name: 'New' }),
  ).toMatchObject({ status: 504, body: { code: 'GATEWAY_TIMEOUT' } });
  await lock.release();
  await noisy.read('/workspaces');
});

test('a customer has at most half of the sockets and streams', async () => {
  const server = await serverForTest({ LVNG_MAX_SOCKETS: '4' });
  const [noisy, quiet] = await atOnce(2, () => newOwner(server));
  const workflow = await newWorkflow(noisy, [transform('a', {})]);
  const run = await workflow.start();
  await awaitRun(noisy, run);
  const [first] = await atOnce(2, () => connect(noisy));
  expectBusy(await noisy.get(`${run}/events`), /too many sockets and streams/);
  await connect(quiet);

  first.socket.close();
  await eventually(async () => expect((await noisy.get(`${run}/events`)).status).toBe(200));
});

test("a customer's jobs take at most half of a server's workers, and the rest run later", async () => {
  const port = await sparePort();
  const { database, ...server } = await serverForTest({ LVNG_METRICS_PORT: String(port) });
  const [noisy, quiet] = await atOnce(2, () => newOwner(server));
  await hookedChannel(noisy);
  const lock = await holdLocks(database, 'lock lvng.webhook_deliveries');
  await database.query(
    'select lvng_private.wake_webhook(w) from lvng.webhooks w, generate_series(1, 700)',
  );
  const scrape = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  await eventually(async () =>
    expect(await scrape()).toContain('lvng_places_in_use{kind="jobs"} 250\n'),
  );

  expect(await (await newWorkflow(quiet, [transform('a', {})])).run()).toMatchObject({
    status: 'completed',
  });
  await lock.release();
  await eventually(async () =>
    expect(await scrape()).toContain('{task="webhooks.deliver",outcome="done"} 700\n'),
  );
});
