import { afterAll, expect, test } from 'vitest';
import { raw, sql } from '../../../server/core/database/sql.ts';
import { allTables } from '../../isolation/tables.ts';
import { buildTenant } from '../../isolation/world.ts';
import { newKey, newTeam } from '../../support/people.ts';
import { requestPool, scopeOf } from '../../support/scope.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const database = await requestPool(server.database.url);
afterAll(() => database.close());
const tenant = await buildTenant(server);

const run = async (who: Parameters<typeof scopeOf>[1], text: string, readOnly = false) =>
  database.inScope(await scopeOf(database, who), { readOnly }, (db) => db.query(raw(text)));

test('on a pool of one, a query with no scope sees nothing after a request that had one', async () => {
  expect(await run(tenant.owner, 'select from lvng.workspaces')).toHaveLength(2);
  const exposed = (await allTables(server.database)).filter(({ name }) => name.startsWith('lvng.'));
  expect(
    await database.unscoped(sql`select current_setting('lvng.customer_id') as tenant`),
  ).toEqual([{ tenant: '' }]);
  for (const { name } of exposed)
    expect(await database.unscoped(sql`select from ${raw(name)}`)).toEqual([]);
});

test("a view applies its table's policies", async () => {
  await buildTenant(server);
  await server.database.query(`
    create view public.names with (security_invoker) as select name from lvng.workspaces;
    grant select on public.names to lvng_request`);
  expect(await run(tenant.owner, 'select name from public.names order by 1')).toEqual([
    { name: 'Default' },
    { name: tenant.marker },
  ]);
});

test('a read cannot write, and a failure undoes what came before it', async () => {
  const insert = sql`insert into lvng.workspaces (name) values ('Undone')`;
  await expect(run(tenant.owner, insert.text, true)).rejects.toThrow('read-only');
  const scope = await scopeOf(database, tenant.owner);
  const failing = database.inScope(scope, { readOnly: false }, async (db) => {
    await db.query(insert);
    await db.query(sql`select 1 / 0`).catch(() => {});
  });
  await expect(failing).rejects.toThrow('malformed or out of range');
  expect(await run(tenant.owner, 'select from lvng.workspaces')).toHaveLength(2);
});

test('a handle that is kept past its transaction is refused', async () => {
  const kept = await database.inScope(
    await scopeOf(database, tenant.owner),
    { readOnly: true },
    async (db) => db,
  );
  await expect(kept.query(sql`select from lvng.workspaces`)).rejects.toThrow('has ended');
});

test('the loser of a deadlock runs again', async () => {
  const wide = await requestPool(server.database.url, 3);
  const held = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  let attempts = 0;
  const lockBoth = async (mine: number) =>
    wide.inScope(await scopeOf(database, tenant.owner), { readOnly: false }, async (db) => {
      attempts++;
      await db.query(sql`select pg_advisory_xact_lock(${mine})`);
      held[mine].resolve();
      await held[1 - mine].promise;
      await db.queryAndMayCommit(sql`select pg_advisory_xact_lock(${1 - mine})`);
    });
  await Promise.all([lockBoth(0), lockBoth(1)]);
  await wide.close();
  expect(attempts).toBeGreaterThan(2);
});

test('Postgres holds roles, scopes and confinement with no handler in the way', async () => {
  const { owner, admin, member } = await newTeam(server);
  const reader = await newKey(owner, { scopes: ['workspaces:read'] });
  const writer = await newKey(owner, { scopes: ['write'] });
  const confined = await newKey(owner, { scopes: ['admin'], workspace_id: owner.workspaceId });

  for (const [who, statement] of [
    [member, `update lvng.workspaces set name = 'X'`],
    [member, `insert into lvng.invitations (role, expires_at) values ('member', now())`],
    [admin, `insert into lvng.invitations (role, expires_at) values ('owner', now())`],
    [admin, `update lvng.memberships set role = 'owner'`],
    [owner, `update lvng.customers set plan = 'enterprise'`],
    [owner, 'delete from lvng.audit_entries'],
    [reader, `insert into lvng.workspaces (name) values ('X')`],
    [writer, `update lvng.workspaces set name = 'X'`],
    [confined, `insert into lvng.workspaces (name) values ('X')`],
    [confined, `insert into lvng.conversations (conversation_type) values ('group')`],
  ] as const) {
    await expect(run(who, statement), statement).rejects.toMatchObject({ status: 403 });
  }
  for (const [who, statement] of [
    [member, 'select from lvng.audit_entries'],
    [member, 'select from lvng.api_keys'],
    [reader, 'select from lvng.memberships'],
    [writer, 'select from lvng.workspaces'],
    [confined, 'select from lvng.api_keys'],
    [confined, 'select from lvng.audit_entries'],
  ] as const) {
    expect(await run(who, statement, true), statement).toEqual([]);
  }
  expect(await run(member, 'delete from lvng.memberships returning 1')).toEqual([]);
});

test('a second server starts on the same database without migrating again', async () => {
  const second = await serverForTest({}, server.database);
  expect(second.log.join()).not.toContain('Migrated');
  expect((await tenant.owner.on(second).read('/me')).display_name).toBe(tenant.marker);
});
