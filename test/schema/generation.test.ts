import {
  appendFileSync,
  cpSync,
  globSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CLIENT_TYPES_FILE, clientTypes } from '../../scripts/client-types.ts';
import { GENERATED_FILE, planMigration } from '../../scripts/migration-plan.ts';
import { migrate } from '../../server/core/database/migrate.ts';
import { openApiDocument } from '../../server/core/operations/openapi.ts';
import { packageRoot } from '../../server/core/package.ts';
import { registry } from '../../server/modules.ts';
import { createDatabase } from '../support/database.ts';
import { holdLocks } from '../support/locks.ts';

async function scratchProject() {
  const root = mkdtempSync(path.join(tmpdir(), 'lvng-generate-'));
  const at = (file: string) => path.join(root, file);
  for (const part of ['db', 'functions', 'policies', 'supabase/migrations', GENERATED_FILE]) {
    cpSync(path.join(packageRoot, part), at(part), { recursive: true });
  }
  const database = await createDatabase();
  onTestFinished(async () => {
    rmSync(root, { recursive: true });
    await database.drop();
  });
  const applyNext = (sql: string) => {
    writeFileSync(at('supabase/migrations/99990101000000_next.sql'), sql);
    return migrate(database.url, { folder: at('supabase/migrations') });
  };
  return { root, at, database, applyNext };
}

test('no migration is pending: otherwise, run `npm run generate`', () => {
  expect(planMigration(packageRoot).sql).toBe('');
});

test("openapi.json and the client's types are current: otherwise, run `npm run generate`", async () => {
  const committed = JSON.parse(readFileSync(path.join(packageRoot, 'openapi.json'), 'utf8'));
  expect(committed).toEqual(openApiDocument(registry.operations));
  expect(readFileSync(path.join(packageRoot, CLIENT_TYPES_FILE), 'utf8')).toBe(
    await clientTypes(committed),
  );
});

test('a migration holds new tables, then changed functions, then policies, which replace the old', async () => {
  const { root, at, database, applyNext } = await scratchProject();
  writeFileSync(
    at('policies/users.sql'),
    `alter table lvng.users enable row level security, force row level security;
     create policy "nobody" on lvng.users for select to lvng_request using (false);`,
  );
  appendFileSync(at('functions/1-core/touch.sql'), '-- Changed.\n');
  writeFileSync(at('db/9999-scratch.sql'), '\uFEFFcreate table lvng.scratch ();\r\n');

  const { sql } = planMigration(root);
  expect(sql.match(/(?<=^-- )\S+\.sql$/gm)).toEqual([
    'db/9999-scratch.sql',
    'functions/1-core/touch.sql',
    'policies/users.sql',
  ]);
  expect(await applyNext(sql)).toEqual(['99990101000000_next']);
  expect(
    await database.query(`
      select policyname, has_table_privilege('lvng_request', 'lvng.users', 'select') as granted
      from pg_policies where tablename = 'users'`),
  ).toEqual([{ policyname: 'nobody', granted: false }]);
  expect(await applyNext(sql)).toEqual([]);
});

test('a policy file that is renamed, deleted or given to another table takes its old rules along', async () => {
  const { root, at, database, applyNext } = await scratchProject();
  const closed = (table: string) =>
    `alter table lvng.${table} enable row level security, force row level security;
     create policy "nobody" on lvng.${table} for select to lvng_request using (false);`;
  rmSync(at('policies/artifacts.sql'));
  rmSync(at('policies/users.sql'));
  writeFileSync(at('policies/people.sql'), closed('users'));
  renameSync(at('policies/tools.sql'), at('policies/http_tools.sql'));
  writeFileSync(at('db/9999-scratch.sql'), 'create table lvng.scratch ();');
  writeFileSync(at('policies/secrets.sql'), closed('scratch'));
  const accessTo = async (table: string) => {
    const [access] = await database.query(
      `select array(select polname::text from pg_policy where polrelid = c.oid order by 1) as policies,
        has_any_column_privilege('lvng_request', c.oid, 'select, insert, update') as granted,
        relforcerowsecurity as forced
      from pg_class c where oid = to_regclass($1)`,
      [`lvng.${table}`],
    );
    return access;
  };
  const tools = await accessTo('tools');
  expect(tools.granted).toBe(true);

  await applyNext(planMigration(root).sql);
  const none = { policies: [], granted: false, forced: true };
  expect(await accessTo('artifacts')).toEqual(none);
  expect(await accessTo('secrets')).toEqual(none);
  expect(await accessTo('users')).toEqual({ ...none, policies: ['nobody'] });
  expect(await accessTo('tools')).toEqual(tools);

  writeFileSync(at('policies/users.sql'), closed('users'));
  expect(() => planMigration(root)).toThrow('are both for lvng.users');
});

test('a migration closes its own functions to PUBLIC, and leaves the others alone', async () => {
  const { root, at, database, applyNext } = await scratchProject();
  await database.query('create function lvng.by_hand() returns int return 1');
  writeFileSync(
    at('functions/scratch.sql'),
    `CREATE FUNCTION lvng.Generated() returns int return 1;
     create or replace function lvng.generated(n int) returns int return n;`,
  );
  await applyNext(planMigration(root).sql);
  expect(
    await database.query(`
      select proname from pg_proc
      where proname in ('by_hand', 'generated') and has_function_privilege('lvng_request', oid, 'execute')`),
  ).toEqual([{ proname: 'by_hand' }]);
});

test('a file in db/ cannot be edited once it is in a migration', async () => {
  const { root, at } = await scratchProject();
  appendFileSync(at('db/0001-core.sql'), 'select 1;');
  expect(() => planMigration(root)).toThrow('db/0001-core.sql is already in a migration');
});

test('a migration that fails leaves nothing, and is named', async () => {
  const { database, applyNext } = await scratchProject();
  await expect(applyNext('create table lvng.scratch (); select 1 / 0;')).rejects.toThrow(
    /99990101000000_next.*division by zero/,
  );
  expect(await applyNext('create table lvng.scratch ();')).toHaveLength(1);
  expect(await database.query('select from lvng.scratch')).toEqual([]);
});

test('a migration that waits for a backup lets other queries pass, and is applied afterwards', async () => {
  const { at, database } = await scratchProject();
  const backup = await holdLocks(database, 'select from lvng.workspaces');
  const folder = at('supabase/migrations');
  writeFileSync(
    `${folder}/99990101000000_next.sql`,
    'alter table lvng.workspaces add scratch int;',
  );
  const warnings: string[] = [];
  const migrating = migrate(database.url, { folder, warn: (text) => warnings.push(text) });

  await backup.awaitWaiting(1);
  await database.query('select from lvng.workspaces');
  await expect.poll(() => warnings[0]).toContain('a backup or a long transaction');
  await backup.release();
  expect(await migrating).toEqual(['99990101000000_next']);
});

test("only the queue's own two files name a table of graphile-worker", () => {
  const naming = globSync('{server,functions,policies,db}/**/*.{ts,sql}', {
    cwd: packageRoot,
  }).filter((file) =>
    readFileSync(path.join(packageRoot, file), 'utf8').includes('graphile_worker._private'),
  );
  expect(naming.toSorted()).toEqual(['functions/1-core/queue.sql', 'server/core/jobs/leases.ts']);
});
