import { chmodSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../../server/core/config.ts';
import { migrate } from '../../../server/core/database/migrate.ts';
import { checkDatabase } from '../../../server/operator/doctor/index.ts';
import { startEmbeddedPostgres } from '../../../server/operator/embedded/postgres.ts';
import { emptyDatabase } from '../../cli/empty-database.ts';
import { query } from '../embedded/query.ts';
import { createDatabase } from '../../support/database.ts';
import { newOwner } from '../../support/people.ts';
import { runLvng, scratchFolder, SERVING_SECRETS, startLvng } from '../../support/process.ts';
import { serverForTest } from '../../support/server.ts';

async function findingsIn(DATABASE_URL: string, settings = {}) {
  const config = parseConfig({ ...SERVING_SECRETS, ...settings });
  const checks = await checkDatabase({ ...config, DATABASE_URL });
  return checks.flatMap(({ findings }) => findings);
}

async function databaseAfter(change: string) {
  const database = await createDatabase();
  onTestFinished(database.drop);
  await database.query(change);
  return database;
}

const NOTES = `
  create table lvng.notes (customer_id uuid not null, text text);
  insert into lvng.notes values (gen_random_uuid(), 'theirs');
  grant select on lvng.notes to lvng_request;`;
const GUARDED_NOTES = `${NOTES} alter table lvng.notes enable row level security, force row level security;`;

test.each([
  ['is off on lvng.messages', 'alter table lvng.messages disable row level security'],
  ['not forced on lvng.messages', 'alter table lvng.messages no force row level security'],
  ['is off on lvng.notes', NOTES],
  [
    'view lvng.names reads as its owner',
    'create view lvng.names as select name from lvng.workspaces; grant select on lvng.names to public',
  ],
  [
    'lvng.names can have no policies',
    'create materialized view lvng.names as select name from lvng.workspaces; grant select on lvng.names to lvng_request',
  ],
  [
    'private table lvng_private.api_key_secrets',
    'grant select (hash) on lvng_private.api_key_secrets to lvng_request',
  ],
  ['may truncate lvng.messages', 'grant truncate on lvng.messages to lvng_request'],
  [
    'opens lvng.workspaces to every customer',
    'create policy loose on lvng.workspaces for update using (true)',
  ],
])('no server starts, and the fix that is named works: %s', async (problem, change) => {
  const database = await databaseAfter(change);
  await expect(serverForTest({}, database)).rejects.toThrow(problem);
  const finding = (await findingsIn(database.url)).find((each) => each.problem.includes(problem));
  expect(finding.level).toBe('failure');

  await database.query(finding.fix);
  expect((await findingsIn(database.url)).filter(({ level }) => level === 'failure')).toEqual([]);
  await serverForTest({}, database);
});

test.each([
  [
    'failure',
    'another customer can read rows of lvng.notes',
    `${GUARDED_NOTES} create policy loose on lvng.notes using (customer_id is not null)`,
  ],
  [
    'warning',
    'does not mention customer_id',
    `${GUARDED_NOTES} create policy loose on lvng.notes using (text = '')`,
  ],
  [
    'failure',
    'lvng.workspaces has a policy for DELETE',
    'revoke delete on lvng.workspaces from lvng_request',
  ],
  ['warning', 'lvng.users is granted to PUBLIC', 'grant select on lvng.users to public'],
  [
    'warning',
    'lvng.one(), which runs as its owner',
    'create function lvng.one() returns int security definer return 1',
  ],
  [
    'failure',
    'has been pending for over a day',
    `insert into lvng_private.erasures values ('', gen_random_uuid(), null, now() - interval '2 days')`,
  ],
  ['failure', 'is pending', 'delete from supabase_migrations.schema_migrations'],
  [
    'failure',
    'was edited',
    `update supabase_migrations.schema_migrations set statements = statements || '{select}'`,
  ],
  [
    'warning',
    '9_later was applied',
    `insert into supabase_migrations.schema_migrations values ('9', '{}', 'later')`,
  ],
  ['failure', 'LVNG_DEFAULT_PLAN', `delete from lvng_private.plans where name = 'free'`],
])('a %s: %s', async (level, problem, change) => {
  const { url } = await databaseAfter(change);
  expect(await findingsIn(url)).toContainEqual({
    level,
    problem: expect.stringContaining(problem),
    fix: expect.stringMatching(/\w/),
  });
});

test("a table of one's own with the usual policy passes", async () => {
  const { url } = await databaseAfter(
    `${GUARDED_NOTES} create policy own on lvng.notes to lvng_request using (customer_id = lvng_private.customer_id())`,
  );
  expect(await findingsIn(url)).toEqual([]);
});

test('a request role that bypasses the policies stops the start', async () => {
  const dataDir = scratchFolder();
  chmodSync(dataDir, 0o755);
  const { ownerUrl, superuserUrl, stop } = await startEmbeddedPostgres({ dataDir });
  onTestFinished(stop);
  await migrate(ownerUrl);
  await query(superuserUrl, 'alter role lvng_request bypassrls');

  const started = await runLvng(['start'], { env: { ...SERVING_SECRETS, DATABASE_URL: ownerUrl } });
  expect(started).toMatchObject({ code: 1, stderr: expect.stringContaining('NOBYPASSRLS') });
  expect(await findingsIn(ownerUrl)).toMatchObject([
    { fix: expect.stringContaining('NOBYPASSRLS') },
  ]);
});

test('secrets under a key that is gone are counted, and neither they nor a key are shown', async () => {
  const server = await serverForTest();
  const owner = await newOwner(server);
  for (const name of ['ONE', 'TWO'])
    await owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name, value: 'hidden value' });
  const [other, right] = ['cd'.repeat(32), SERVING_SECRETS.LVNG_ENCRYPTION_KEY];
  const doctor = (LVNG_ENCRYPTION_KEY: string) =>
    runLvng(['doctor'], {
      env: { ...SERVING_SECRETS, DATABASE_URL: server.database.url, LVNG_ENCRYPTION_KEY },
    });

  const { code, stdout } = await doctor(other);
  expect(code).toBe(1);
  expect(stdout).toMatch(/secret_values.*rows: 2.*\n +Fix: Add the key/);
  expect(stdout).not.toMatch(/hidden value|cdcd|abab/);
  expect((await doctor(`${other},${right}`)).code).toBe(0);
});

test('on the embedded database, while its server runs', async () => {
  const { cwd } = await startLvng();
  const { code, stdout } = await runLvng(['doctor', '--json'], { cwd });
  const report = JSON.parse(stdout);
  expect([code, report.ok]).toEqual([0, true]);
  expect(report.checks.map(({ status }) => status)).toEqual(Array(9).fill('ok'));

  chmodSync(path.join(cwd, '.lvng', 'secrets.json'), 0o644);
  expect(await runLvng(['doctor'], { cwd })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Fix: chmod 600'),
  });
});

test('wrong settings, no database and an empty one are findings too', async () => {
  const statusesWith = async (env: Record<string, string>) => {
    const { code, stdout } = await runLvng(['doctor', '--json'], { env });
    expect(code).toBe(1);
    return Object.fromEntries(JSON.parse(stdout).checks.map(({ name, status }) => [name, status]));
  };
  expect(await statusesWith({ PORT: 'eighty' })).toEqual({ settings: 'failure' });
  expect(await statusesWith({})).toEqual({ settings: 'ok', database: 'failure' });
  expect(await statusesWith({ DATABASE_URL: await emptyDatabase() })).toMatchObject({
    settings: 'failure',
    migrations: 'failure',
    'stored secrets': 'skipped',
  });
});
