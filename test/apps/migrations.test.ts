import { appendFileSync, cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { loadApp } from '../../server/apps/config/load.ts';
import { prepareFromMigrations, prepareFromSources } from '../../server/apps/prepare.ts';
import { migrate } from '../../server/core/database/migrate.ts';
import { packageRoot } from '../../server/core/package.ts';
import { databaseForTest } from '../support/database.ts';
import { newColleague, newOwner } from '../support/people.ts';
import { runLvng, scratchFolder, SERVING_SECRETS, startLvng } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';
import { AGENCY } from './agency.ts';
import {
  configOf,
  edit,
  fromSources,
  generate,
  newFolder,
  tableOf,
  type AppFiles,
} from './folders.ts';

const NOTES = {
  'db/1-notes.sql': tableOf(
    'notes',
    'author_id lvng_api.user_ref default lvng_api.user_id(), body text',
  ),
};
const OWN = 'create policy own on app.notes using (author_id = (select lvng_api.user_id()));';

/** An app with a database, and a way to take both one migration further. */
async function project(files: AppFiles) {
  const [folder, database] = [newFolder({}), await databaseForTest()];
  const app = await loadApp(folder);
  const deploy = () => prepareFromMigrations(database.url, app);
  const release = async (changes: AppFiles) => (
    edit(folder, changes),
    await generate(folder),
    deploy()
  );
  await release(files);
  const column = async (text: string) => (await database.query({ text, rowMode: 'array' })).flat();
  return { folder, database, app, deploy, release, column };
}

const OWN_POLICIES =
  "select polname::text from pg_policy where polrelid = 'app.notes'::regclass and polname !~ '^lvng' order by 1";

test("a changed, renamed or deleted policy file replaces the table's own rules", async () => {
  const { database, release, column } = await project({
    ...NOTES,
    'policies/notes.sql': `${OWN}\ngrant select, insert on app.notes to lvng_request;`,
  });
  const server = await serverForTest(
    { prepareApp: async () => (await release({})).registry },
    database,
  );
  const author = await newOwner(server);
  const [colleague, stranger] = [await newColleague(author), await newOwner(server)];
  await author.create('~/api/app/notes', { body: 'x' });
  const seen = async () =>
    Promise.all(
      [author, colleague, stranger].map(
        async (each) => (await each.read('~/api/app/notes')).length,
      ),
    );
  const mayDelete = "select has_table_privilege('lvng_request', 'app.notes', 'delete')";
  expect([await seen(), await column(mayDelete)]).toEqual([[1, 0, 0], [false]]);

  await release({ 'policies/notes.sql': 'create policy everything on app.notes using (true);' });
  expect([await seen(), await column(mayDelete), await column(OWN_POLICIES)]).toEqual([
    [1, 1, 0],
    [true],
    ['everything'],
  ]);
  await release({ 'policies/notes.sql': null, 'policies/renamed.sql': OWN });
  expect([await seen(), await column(OWN_POLICIES)]).toEqual([[1, 0, 0], ['own']]);
  await release({ 'policies/renamed.sql': null });
  expect([await seen(), await column(OWN_POLICIES)]).toEqual([[1, 1, 0], []]);
});

test('keys that later files add are widened, and functions, triggers and views follow their files', async () => {
  const functions = `
    create function app.size(note app.notes) returns integer language sql stable as 'select length(note.body)';
    create function app_private.shout() returns trigger language plpgsql as 'begin new.body := upper(new.body); return new; end';
    create trigger shout before insert on app.notes for each row execute function app_private.shout();
    create view app.bodies with (security_invoker) as select body from app.notes;`;
  const { release, column } = await project({
    ...NOTES,
    'functions/f.sql': functions,
    'policies/notes.sql': "create policy p on app.notes using (body <> '');",
  });
  await release({
    'db/2.sql': `alter table app.notes alter body type varchar(50), add unique (body), add parent_id uuid references app.notes on delete set null;
      create unique index on app.notes (lower(body));`,
    'functions/f.sql': functions.replace('returns integer', 'returns bigint'),
  });
  expect(
    await column(
      "select pg_get_indexdef(indexrelid) from pg_index where indrelid = 'app.notes'::regclass and not indisprimary",
    ),
  ).toSatisfy(
    (indexes: string[]) =>
      indexes.length > 4 && indexes.every((index) => index.includes('btree (customer_id, ')),
  );
  expect(
    await column(
      "select pg_get_constraintdef(oid) from pg_constraint where conname = 'notes_parent_id_fkey'",
    ),
  ).toEqual([
    'FOREIGN KEY (customer_id, parent_id) REFERENCES app.notes(customer_id, id) ON DELETE SET NULL (parent_id)',
  ]);
  const objects = `
    select proname || ' ' || prorettype::regtype from pg_proc where pronamespace::regnamespace::text ~ '^app'
    union select viewname from pg_views where schemaname = 'app' union select tgname from pg_trigger where tgname = 'shout' order by 1`;
  expect([await column(objects), await column(OWN_POLICIES)]).toEqual([
    ['bodies', 'shout', 'shout trigger', 'size bigint'],
    ['p'],
  ]);
  await release({ 'functions/f.sql': null });
  expect(await column(objects)).toEqual([]);

  const { registry } = await release({
    'db/3.sql': 'alter table app.notes rename to memos;',
    'policies/notes.sql': null,
  });
  expect(registry.tables).toMatchObject([{ name: 'memos' }]);
  expect((await release({ 'db/4.sql': 'drop table app.memos;' })).registry.tables).toEqual([]);
});

test('a migration that fails on the rows leaves nothing half-applied, and runs once they are mended', async () => {
  const { database, release, deploy, column } = await project({
    ...NOTES,
    'policies/notes.sql': OWN,
  });
  const server = await serverForTest(
    { prepareApp: async () => (await deploy()).registry },
    database,
  );
  const owner = await newOwner(server);
  const { id } = await owner.create('~/api/app/notes', {});
  const failing = {
    'db/2.sql': `${tableOf('tags', 'name text')}alter table app.notes alter body set not null;`,
    'policies/notes.sql': null,
  };
  await expect(release(failing)).rejects.toThrow(
    /failed and changed nothing. db\/2.sql:3: column "body" .* contains null values/,
  );
  const state =
    "select to_regclass('app.tags')::text, count(*)::integer from lvng_private.app_migrations";
  expect([await column(state), await column(OWN_POLICIES)]).toEqual([[null, 1], ['own']]);
  await owner.ok('PATCH', `~/api/app/notes/${id}`, { body: 'x' });
  await deploy();
  expect(await column(state)).toEqual(['app.tags', 2]);
});

test('the start refuses what is not generated, an edited migration, a leak made by hand, and a missing app', async () => {
  const { folder, database, app, deploy } = await project(NOTES);
  await expect(serverForTest({}, database)).rejects.toThrow(/holds an app.*--app/);
  const config = { resources: [{ table: 'notes', search: ['body'] }] };
  await expect(
    prepareFromMigrations(database.url, { ...app, config, modules: [config] }),
  ).rejects.toThrow('Run: lvng generate');
  edit(folder, { 'policies/notes.sql': OWN });
  await expect(deploy()).rejects.toThrow('policies/notes.sql has a change that is in no migration');
  edit(folder, { 'policies/notes.sql': null });

  await database.query('create table app.by_hand (a text)');
  await expect(deploy()).rejects.toThrow('app.by_hand is neither');
  await database.query('drop table app.by_hand');
  await deploy();
  appendFileSync(
    path.join(folder, 'migrations', readdirSync(path.join(folder, 'migrations'))[0]),
    'select 1;',
  );
  await expect(deploy()).rejects.toThrow('was edited after it was applied');
});

test('an older version of the app still starts, and says that the database is ahead', async () => {
  const { folder, database, release } = await project(NOTES);
  const older = newFolder({});
  cpSync(folder, older, { recursive: true });
  await release({ 'db/2.sql': tableOf('tags', 'name text') });
  const warnings = [];
  await prepareFromMigrations(database.url, await loadApp(older), (message) =>
    warnings.push(message),
  );
  expect(warnings).toEqual([expect.stringContaining('which this version of the app lacks')]);
});

test("a later migration of ours leaves the app's rows and policies as they are", async () => {
  const { database, deploy, column } = await project(AGENCY);
  const server = await serverForTest(
    { prepareApp: async () => (await deploy()).registry },
    database,
  );
  await (await newOwner(server)).create('~/api/app/notes', { body: 'kept' });
  const state = `
    select p::text from pg_policies p where schemaname = 'app' union all select n::text from app.notes n
    union all select oid || relname || relacl::text from pg_class where relnamespace = 'app'::regnamespace
    union all select oid || proname || coalesce(proacl::text, '') from pg_proc where pronamespace = 'app'::regnamespace order by 1`;
  const before = await column(state);

  // The generator's largest migration: every function and every policy of ours, made again.
  const release = scratchFolder();
  for (const part of ['db', 'functions', 'policies', 'supabase'])
    cpSync(path.join(packageRoot, part), path.join(release, part), { recursive: true });
  for (const part of ['functions', 'policies'])
    for (const file of readdirSync(path.join(release, part), { recursive: true }) as string[])
      if (file.endsWith('.sql')) appendFileSync(path.join(release, part, file), '\n-- Changed.\n');
  const { planMigration } = await import('../../scripts/migration-plan.ts');
  edit(release, { 'supabase/migrations/29990101000000_later.sql': planMigration(release).sql });
  expect(
    await migrate(database.url, { folder: path.join(release, 'supabase/migrations') }),
  ).toEqual(['29990101000000_later']);
  await deploy();
  expect(await column(state)).toEqual(before);
});

test('what development applied is taken over with its rows, and an edit of it rebuilds the tables but keeps the accounts', async () => {
  const folder = newFolder(NOTES);
  const server = await serverForTest(fromSources(folder));
  const { database } = server;
  const [app, owner] = [await loadApp(folder), await newOwner(server)];
  const sync = (mayRebuild = true) => prepareFromSources(database.url, app, { mayRebuild });
  const count = async () => (await owner.read('~/api/app/notes')).length;
  await owner.create('~/api/app/notes', {});

  edit(folder, { 'db/1-notes.sql': 'create table app.notes (oops);' });
  await expect(sync()).rejects.toThrow('db/1-notes.sql:1');
  edit(folder, { 'db/1-notes.sql': `-- Edited.\n${NOTES['db/1-notes.sql']}` });
  await expect(sync(false)).rejects.toThrow('would have to be emptied');
  expect(await count()).toBe(1);
  expect((await sync()).rebuiltBecause).toBe('db/1-notes.sql was changed after it ran');
  expect(await count()).toBe(0);

  await owner.create('~/api/app/notes', {});
  edit(folder, { 'policies/notes.sql': OWN, 'db/2.sql': tableOf('tags', 'name text') });
  await generate(folder);
  expect((await prepareFromMigrations(database.url, app)).migrated).toHaveLength(1);
  expect(await database.query('select is_draft from lvng_private.app_migrations')).toEqual([
    { is_draft: false },
  ]);
  expect(await database.query(OWN_POLICIES)).toHaveLength(1);
  expect([(await sync()).rebuiltBecause, await count()]).toEqual([undefined, 1]);
});

test('a table that was made by hand in schema lvng keeps working beside an app', async () => {
  const database = await databaseForTest();
  await database.query(`
    create table lvng.gadgets (id uuid primary key default gen_random_uuid(), customer_id uuid not null default lvng_private.customer_id() references lvng.customers, name text);
    alter table lvng.gadgets enable row level security, force row level security;
    create policy own on lvng.gadgets to lvng_request using (customer_id = (select lvng_private.customer_id()));
    grant select, insert (name) on lvng.gadgets to lvng_request`);
  const owner = await newOwner(await serverForTest(fromSources(newFolder(NOTES)), database));
  await database.query("insert into lvng.gadgets (customer_id, name) values ($1, 'G')", [
    owner.customerId,
  ]);
  const { body } = await owner.post('~/graphql', {
    query: '{ gadgets { nodes { name } } notes { totalCount } }',
  });
  expect(body).toEqual({ data: { gadgets: { nodes: [{ name: 'G' }] }, notes: { totalCount: 0 } } });
});

test('migrate, doctor and start with several processes find the app, and refuse its database without it', async () => {
  const job =
    "defineJob({ name: 'copy', on: 'note.created', run: ({ db, input }) => db.query(sql`update app.notes set body = 'seen' where id = ${input.id}`) })";
  const folder = newFolder({ ...NOTES, 'lvng.config.ts': configOf(`{ jobs: [${job}] }`) });
  await generate(folder);
  const env = { ...SERVING_SECRETS, DATABASE_URL: (await databaseForTest()).url };
  expect(await runLvng(['doctor'], { env, cwd: folder })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("The app's migration"),
  });
  expect(await runLvng(['migrate', '--app', folder], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('_schema'),
  });
  const [withApp, ...without] = await Promise.all([
    runLvng(['doctor'], { env, cwd: folder }),
    runLvng(['migrate'], { env }),
    runLvng(['doctor'], { env }),
  ]);
  expect(withApp).toMatchObject({ code: 0, stdout: expect.stringMatching(/ok +app/) });
  for (const { code, stdout, stderr } of without)
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('holds an app')]);

  const owner = await newOwner(await startLvng({ env }, ['--workers', '2', '--app', folder]));
  await owner.create('~/api/app/notes', {});
  await expect.poll(() => owner.read('~/api/app/notes')).toMatchObject([{ body: 'seen' }]);
});
