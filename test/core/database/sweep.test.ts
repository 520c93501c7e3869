import { expect, test } from 'vitest';
import { createLogger } from '../../../server/core/logger.ts';
import { sweepOnce } from '../../../server/operator/housekeeping.ts';
import { buildTenant } from '../../isolation/world.ts';
import { atOnce } from '../../support/client.ts';
import { advanceClock } from '../../support/clock.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const log: string[] = [];
const logger = await createLogger('error', { write: (line) => log.push(line) });

test.each([
  ['lvng.audit_entries', 'created_at', '89 days', '91 days'],
  ['lvng.action_runs', 'created_at', '89 days', '91 days'],
  ['lvng.events', 'created_at', '6 days', '8 days'],
  ['lvng.webhook_deliveries', 'created_at', '29 days', '31 days'],
  ['lvng.invitations', 'expires_at', '29 days', '31 days'],
  ['lvng_private.idempotent_answers', 'created_at', '23 hours', '25 hours'],
  ['lvng_private.analytics_events', 'received_at', '29 days', '31 days'],
])('%s is kept for its stated time, and no longer', async (table, column, within, past) => {
  await buildTenant(server);
  await server.anonymous.create('~/analytics/events', { event: 'seen' });
  const leftAtAge = async (age: string) => {
    await server.database.query(`
      update ${table} set ${column} = now() - interval '${age}';
      ${table === 'lvng.invitations' ? 'update lvng.invitations set accepted_at = null;' : ''}
      select lvng_private.sweep()`);
    return (await server.database.query(`select from ${table}`)).length;
  };
  expect(await leftAtAge(within)).toBeGreaterThan(0);
  expect(await leftAtAge(past)).toBe(0);
});

test('of the servers that ask in one hour, one sweeps', async () => {
  // To the middle of an hour that no running server has claimed.
  advanceClock(7_200_000 - (Date.now() % 3_600_000) + 60_000);
  const sweeps = async () =>
    (await atOnce(5, () => sweepOnce(server.database.url, logger))).filter(Boolean).length;
  expect([await sweeps(), await sweeps()]).toEqual([1, 0]);
  advanceClock(3_600_000);
  expect(await sweeps()).toBe(1);
});

test('a part that fails is logged, and the others are done', async () => {
  await server.anonymous.create('~/analytics/events', { event: 'seen' });
  await buildTenant(server);
  await server.database.query(`
    update lvng_private.analytics_events set received_at = '2000-01-01';
    update lvng.events set created_at = '2000-01-01';
    create function public.fail() returns trigger language plpgsql as 'begin raise exception ''Broken''; end';
    create trigger fail before delete on lvng_private.analytics_events execute function public.fail();
    delete from lvng_private.chores`);
  expect(await sweepOnce(server.database.url, logger)).toBe(true);
  expect(log).toEqual([expect.stringMatching(/Broken.*sweep_analytics/s)]);
  expect(
    await server.database.query(`select from lvng.events where created_at < '2001-01-01'`),
  ).toEqual([]);
});
