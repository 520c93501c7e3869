// What isolation assumes of a connection. Each assumption is broken here, and must fail closed.
import { chmodSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../server/core/config.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { raw, sql } from '../../server/core/database/sql.ts';
import { checkDatabase } from '../../server/operator/doctor/index.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { query } from '../operator/embedded/query.ts';
import { newOwner } from '../support/people.ts';
import { scratchFolder } from '../support/process.ts';
import { requestPool, scopeOf } from '../support/scope.ts';
import { serverForFile, serverForTest, TEST_SETTINGS } from '../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const SETTINGS = `customer_id user_id role scopes is_session api_key_id workspace_id agent_ids
  job_id job_origin abandoned_job is_erasing is_renaming`.split(/\s+/);
const WORKSPACES = sql`select from lvng.workspaces`;

const findingsIn = async (DATABASE_URL: string) =>
  (await checkDatabase({ ...parseConfig(TEST_SETTINGS), DATABASE_URL })).flatMap(
    ({ findings }) => findings,
  );

const withOptions = (url: string, options: string) =>
  `${url}?options=${encodeURIComponent(options)}`;

test.each([
  ['its role', 'reset role'],
  ...SETTINGS.map((name) => [`lvng.${name}`, `set lvng.${name} = '${owner.customerId}'`]),
])('a connection on which %s has changed is refused and replaced', async (_what, change) => {
  const database = await requestPool(server.database.url);
  onTestFinished(() => database.close());
  const scope = await scopeOf(database, owner);
  const asCaller = () =>
    database.inScope(scope, { readOnly: true }, (db) => db.queryAndMayCommit(WORKSPACES));
  const asNobody = () => database.unscoped(WORKSPACES);

  for (const [read, rows] of [
    [asCaller, 1],
    [asNobody, 0],
  ] as const) {
    await database.unscoped(raw(change));
    await expect(read()).rejects.toMatchObject({ status: 503, cause: { code: 'LVCON' } });
    expect(await read()).toHaveLength(rows);
  }
});

test('every setting that a policy or a trigger believes is checked', async () => {
  const HARMLESS = ['lvng.announced_later', 'lvng.request_id', 'lvng.traceparent'];
  const unchecked = await server.database.query(`
    select distinct setting[1] as name
    from pg_proc, regexp_matches(pg_get_functiondef(oid), 'current_setting\\(''(lvng\\.\\w+)', 'g') setting
    where pronamespace in ('lvng'::regnamespace, 'lvng_private'::regnamespace)
      and strpos(pg_get_functiondef('lvng_private.check_connection'::regproc), quote_literal(setting[1])) = 0
    order by 1`);
  expect(unchecked.map(({ name }) => name)).toEqual(HARMLESS);
});

test.each([
  `enter('${owner.customerId}', '${owner.id}', 'owner', false, null, null, null)`,
  `enter_job(1, 'worker', 1)`,
  `enter_abandoned_job(1, 'worker', 1)`,
])('the owner cannot enter a scope (%$)', async (call) => {
  const entering = asOwner(server.database.url, (client) =>
    client.query(`select lvng_private.${call}`),
  );
  await expect(entering).rejects.toMatchObject({ code: 'LVCON' });
});

test("a tenant in the URL's options stops the start, and fails doctor", async () => {
  const DATABASE_URL = withOptions(server.database.url, `-c lvng.customer_id=${owner.customerId}`);
  const problem = 'setting that outlasts its transactions';
  await expect(serverForTest({ DATABASE_URL }, server.database)).rejects.toThrow(problem);
  expect(await findingsIn(DATABASE_URL)).toMatchObject([
    { level: 'failure', problem: expect.stringContaining(problem) },
  ]);
});

test("the database's own defaults change nothing for a request", async () => {
  const database = await requestPool(
    withOptions(
      server.database.url,
      '-c row_security=off -c default_transaction_isolation=serializable -c standard_conforming_strings=off',
    ),
  );
  onTestFinished(() => database.close());
  const rows = await database.inScope(await scopeOf(database, owner), { readOnly: true }, (db) =>
    db.queryAndMayCommit(
      sql`select current_setting('transaction_isolation') as level, length('\\n') from lvng.workspaces`,
    ),
  );
  expect(rows).toEqual([{ level: 'read committed', length: 2 }]);
});

test('what a superuser changes under a running server fails closed', async () => {
  const dataDir = scratchFolder();
  chmodSync(dataDir, 0o755);
  const { ownerUrl, superuserUrl, stop } = await startEmbeddedPostgres({ dataDir });
  onTestFinished(stop);
  const person = await newOwner(await serverForTest({ DATABASE_URL: ownerUrl }, server.database));
  const awaitStatus = (status: number) =>
    expect.poll(async () => (await person.get('/workspaces')).status).toBe(status);

  for (const [change, undo, status] of [
    ['alter role lvng_request bypassrls', 'alter role lvng_request nobypassrls', 503],
    ['alter role lvng_request superuser', 'alter role lvng_request nosuperuser', 503],
    ['alter system set session_replication_role = replica', 'alter system reset all', 503],
    ['alter role lvng_owner nobypassrls', 'alter role lvng_owner bypassrls', 403],
  ] as const) {
    for (const [statement, expected] of [
      [change, status],
      [undo, 200],
    ] as const) {
      await query(superuserUrl, statement);
      await query(superuserUrl, 'select pg_reload_conf()');
      await awaitStatus(expected);
    }
  }

  await query(superuserUrl, 'create role neighbour login in role lvng_request');
  const [finding] = await findingsIn(ownerUrl);
  expect(finding).toMatchObject({ level: 'warning', problem: expect.stringMatching('neighbour') });
  await query(ownerUrl, finding.fix.split(' and with')[0]);
  expect(await findingsIn(ownerUrl)).toEqual([]);
});
