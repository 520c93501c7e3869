import { expect, test } from 'vitest';
import { serverForTest } from '../support/server.ts';
import { findBreaches } from './breaches.ts';
import { buildWorld } from './world.ts';

async function breachesAfter(change: string) {
  const server = await serverForTest();
  const { database } = server;
  // Before the world is built, so that it knows a new table.
  if (change.includes('create table')) await database.query(change);
  const world = await buildWorld(server);
  if (!change.includes('create table')) await database.query(change);
  return findBreaches(database, world);
}

test('no table lets another customer, or a colleague outside a conversation, read, change or point at a row', async () => {
  expect(await breachesAfter('select')).toEqual([]);
});

test.each([
  [
    'stranger reads lvng.workspaces',
    'create policy loose on lvng.workspaces for select using (true)',
  ],
  [
    'stranger updates lvng.workspaces.name',
    'create policy loose on lvng.workspaces for update using (true)',
  ],
  [
    'stranger deletes from lvng.invitations',
    'create policy loose on lvng.invitations for delete using (true)',
  ],
  [
    'outsider reads lvng.messages',
    'create policy loose on lvng.messages for select using (customer_id = lvng_private.customer_id())',
  ],
  [
    'outsider deletes from lvng.conversations',
    'create policy loose on lvng.conversations for delete using (customer_id = lvng_private.customer_id())',
  ],
  [
    'stranger points lvng.api_keys.workspace_id at a row',
    `alter table lvng.api_keys drop constraint api_keys_workspace_id_fkey,
      add foreign key (workspace_id) references lvng.workspaces on delete cascade`,
  ],
  [
    'stranger reads lvng.names',
    'create view lvng.names as select customer_id, name from lvng.workspaces; grant select on lvng.names to lvng_request',
  ],
  ['lvng.scratch has no sample row', 'create table lvng.scratch (customer_id uuid not null)'],
])('in a scratch database that was loosened, the suite finds: %s', async (breach, change) => {
  expect(await breachesAfter(change)).toContain(breach);
});
