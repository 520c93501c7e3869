import { expect, test } from 'vitest';
import type { Client } from '../../support/client.ts';
import { advanceClock } from '../../support/clock.ts';
import { bearer, newKey, newOwner, signToken } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForTest } from '../../support/server.ts';

const limitOf = async (key: Client) => (await key.get('/me')).headers.get('x-ratelimit-limit');

/** A key that the server has seen, on the free plan. */
async function seenKey() {
  const server = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' });
  await server.database.query(
    `insert into lvng_private.plans (name, per_minute) values ('low', 40)`,
  );
  const owner = await newOwner(server);
  const key = await newKey(owner);
  expect(await limitOf(key)).toBe('60');
  return { server, owner, key };
}

const UNANNOUNCED = `alter table lvng_private.plans disable trigger announce_change;
  update lvng_private.plans set per_minute = 40`;

test.each([
  ["a customer's plan", `update lvng.customers set plan = 'low'`],
  ["a plan's limits", 'update lvng_private.plans set per_minute = 40'],
])('a change of %s holds after 30 seconds', async (_, change) => {
  const { server, key } = await seenKey();
  await server.database.query(change);
  advanceClock(31_000);
  await expect.poll(() => limitOf(key), { interval: 2000 }).toBe('40');
});

test("and so does one of a user's email", async () => {
  const { server, owner, key } = await seenKey();
  const token = await signToken({ sub: owner.id, email: 'new@example.com' });
  await bearer(server, token).read('/me');
  advanceClock(31_000);
  await expect
    .poll(() => key.read('/me'), { interval: 2000 })
    .toMatchObject({ email: 'new@example.com' });
});

test('a key is not looked up again, unless an announcement may have been missed', async () => {
  const { server, key } = await seenKey();
  await server.database.query(UNANNOUNCED);
  advanceClock(31_000);
  expect(await limitOf(key)).toBe('60');

  await server.database.query(`
    select pg_terminate_backend(pid) from pg_stat_activity
    where datname = current_database() and application_name = 'lvng listener'`);
  await eventually(() => expect(server.log.join()).toContain('The listening connection was lost'));
  expect(await limitOf(key)).toBe('40');
});
