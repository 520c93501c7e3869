import { expect, onTestFinished, test } from 'vitest';
import { serverForFile } from '../support/server.ts';
import { findBreaches } from './breaches.ts';
import { buildWorld } from './world.ts';

const server = await serverForFile();
const { database } = server;
const world = await buildWorld(server);

test('no table lets another customer, or a colleague outside a conversation, read, change or point at a row', async () => {
  expect(await findBreaches(database, world)).toEqual([]);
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
  const [table] = /lvng\.\w+/.exec(breach);
  await database.query(change);
  if (change.includes('policy'))
    onTestFinished(() => database.query(`drop policy loose on ${table}`));
  expect(await findBreaches(database, world, table)).toContain(breach);
});
