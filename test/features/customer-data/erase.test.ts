import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { allTables, rowsOf, tenantTables } from '../../isolation/tables.ts';
import { buildWorld, serverForSamples } from '../../isolation/world.ts';
import { lapseLeases, newCluster } from '../../support/cluster.ts';
import type { TestDatabase } from '../../support/database.ts';
import { newKey, newOwner, newUser, type Person } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { connect } from '../../support/sockets.ts';

const server = await serverForSamples();
const pathOf = (owner: Person) => `/customers/${owner.customerId}/erase`;
const CONFIRMED = { confirm: 'erase everything' };

/** In any schema and any column, the queue's included. */
async function tablesMentioning(database: TestDatabase, traces: string[]) {
  const selects = (await allTables(database)).map(
    ({ name }) => `(select '${name}' as name from ${name} t where t::text ~ $1 limit 1)`,
  );
  return (await database.query(selects.join(' union all '), [traces.join('|')])).map(
    ({ name }) => name,
  );
}

const erased = (database: TestDatabase, { customerId }: Person) =>
  eventually(async () =>
    expect(await database.query('select from lvng.customers where id = $1', [customerId])).toEqual(
      [],
    ),
  );

/** Keeps an erasure from getting past the rows that this selects, until the returned function is called. */
async function holdUp(database: TestDatabase, select: string) {
  const client = new pg.Client(database.url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`begin; ${select} for key share`);
  return () => client.query('rollback');
}

test('it takes a signed-in owner, this customer and the confirmation', async () => {
  const { victim, stranger } = await buildWorld(server);
  const { owner } = victim;
  for (const body of [{}, { confirm: true }, { confirm: 'yes' }])
    expect((await owner.post(pathOf(owner), body)).body.details).toMatchObject([
      { field: 'confirm' },
    ]);
  for (const caller of [
    victim.outsider,
    victim.partner,
    await newKey(owner, { scopes: ['admin'] }),
  ])
    expect((await caller.post(pathOf(owner), CONFIRMED)).status).toBe(403);
  expect((await stranger.post(pathOf(owner), CONFIRMED)).status).toBe(404);
  expect(await server.database.query('select from lvng_private.erasures')).toEqual([]);
});

test("all access ends at once, then no row is left, and no other customer's has changed", async () => {
  const { database } = server;
  const { victim, other } = await buildWorld(server);
  const { owner, partner, ids } = victim;
  const key = await newKey(owner, { scopes: ['admin'] });
  const trigger = await owner.create(`/workflows/${ids.workflows}/triggers`, { type: 'webhook' });
  const fire = () =>
    fetch(trigger.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{}',
    });
  expect((await fire()).ok).toBe(true);
  const sockets = [await connect(partner), await connect(key)];
  await partner.create(
    `/invitations/${(await other.owner.create('/invitations', {})).token}/accept`,
  );
  await partner.ok('PATCH', '/me', { default_customer_id: ids.customers });
  await database.query(
    `select lvng_private.enqueue('later', '{}', $1, $2, null, now() + interval '1 day')`,
    [ids.customers, owner.id],
  );
  const tables = await tenantTables(database);
  const others = await rowsOf(database, tables, other.ids.customers);
  const release = await holdUp(
    database,
    `select from lvng.knowledge_vectors where customer_id = '${ids.customers}'`,
  );

  const answer = await owner.with({ 'idempotency-key': 'once' }).post(pathOf(owner), CONFIRMED);
  expect(answer.status).toBe(202);
  async function expectClosed() {
    expect((await key.get('/me')).status).toBe(401);
    expect((await key.post('~/graphql', { query: '{ customer { id } }' })).status).toBe(401);
    expect([401, 404]).toContain((await fire()).status);
    expect((await partner.with({ 'x-customer-id': ids.customers }).get('/me')).status).toBe(403);
    expect((await partner.read('/me')).customers).toMatchObject([{ id: other.ids.customers }]);
    expect((await partner.patch('/me', { default_customer_id: ids.customers })).status).toBe(403);
    const invited = await newUser(server, { email: victim.invitation.email });
    expect((await invited.post(`/invitations/${victim.invitation.token}/accept`)).status).toBe(404);
    const claimant = await newUser(server, { app_metadata: { customer_id: ids.customers } });
    expect((await claimant.get('/me')).status).toBe(403);
  }
  await expectClosed();
  await eventually(() =>
    expect(sockets.map(({ socket }) => socket.connected)).toEqual([false, false]),
  );
  expect(await tablesMentioning(database, [ids.customers])).toContain('lvng.memberships');

  await release();
  await erased(database, owner);
  expect(
    await tablesMentioning(database, [
      ids.customers,
      owner.id,
      owner.email,
      `${victim.marker}-private`,
    ]),
  ).toEqual([]);
  await expectClosed();
  expect(await rowsOf(database, tables, other.ids.customers)).toEqual(others);
  // The owner starts afresh, and a repeat does not erase their new customer.
  expect((await owner.post(pathOf(owner), CONFIRMED)).status).toBe(404);
});

test("it goes in batches, takes in a table of the operator's, and outlives a killed server", async () => {
  const { database, start } = await newCluster();
  const first = await start();
  const owner = await newOwner(first);
  await database.query(`
    create table lvng.notes (customer_id uuid not null, number int, primary key (customer_id, number));
    insert into lvng.notes select '${owner.customerId}', generate_series(1, 30000)`);
  const release = await holdUp(database, 'select from lvng.notes where number = 30000');
  await owner.create(pathOf(owner), CONFIRMED);
  await eventually(async () =>
    expect(await database.query('select from lvng.notes where number = 1')).toEqual([]),
  );

  await first.stop('SIGKILL');
  await release();
  await lapseLeases(database);
  await start();
  await erased(database, owner);
  expect(await tablesMentioning(database, [owner.customerId])).toEqual([]);
});
