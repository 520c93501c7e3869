import { expect, test } from 'vitest';
import { buildTenant } from '../../isolation/world.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

test.each([
  ['lvng.audit_entries', 'created_at', '89 days', '91 days'],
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
