import path from 'node:path';
import { expect, test } from 'vitest';
import { DATABASES, readPacked } from '../compatibility/baseline.ts';
import { backUp, restore } from '../operator/backup/files.ts';
import { databaseForTest } from '../support/database.ts';
import { newOwner, newUser } from '../support/people.ts';
import { runLvng, scratchFolder, SERVING_SECRETS } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';
import { connect } from '../support/sockets.ts';
import { AGENCY } from './agency.ts';
import { edit, fromMigrations, generate, newFolder, tableOf } from './folders.ts';

const PROJECTS = '~/api/app/projects';

test("a backup of release 0.1.0 becomes an app's database, with all that it held", async () => {
  const folder = newFolder(AGENCY);
  await generate(folder);
  const database = await databaseForTest({ migrated: false });
  const env = { ...SERVING_SECRETS, DATABASE_URL: database.url };
  const restored = await runLvng(['restore', path.join(DATABASES, '0.1.0', 'backup.gz')], {
    env,
    cwd: folder,
  });
  expect(restored).toMatchObject({ code: 0, stdout: expect.stringContaining('_schema') });

  const recorded = JSON.parse(readPacked(DATABASES, '0.1.0', 'answers.json.gz'));
  const server = await serverForTest(
    { ...fromMigrations(folder), LVNG_OUTBOUND_ALLOW: '', LVNG_PUBLIC_URL: recorded.publicUrl },
    database,
  );
  const owner = await newUser(server, recorded.owner);
  // The catalog of actions has grown by the app's.
  for (const [route, body] of Object.entries(recorded.answers).filter(
    ([route]) => !route.startsWith('/actions/catalog'),
  ))
    expect.soft({ body: (await owner.get(route)).body }, route).toMatchObject({ body });
  expect(await owner.create(PROJECTS, { code: 'A' })).toMatchObject({ number: '1' });
});

test("an app's rows, rules, counters and events come back from a backup, under the app's newer migrations", async () => {
  const folder = newFolder(AGENCY);
  await generate(folder);
  edit(folder, { 'db/3.sql': "alter type app.stage add value 'paused';" });
  await generate(folder);
  const first = await serverForTest(fromMigrations(folder));
  const [owner, stranger] = [await newOwner(first), await newOwner(first)];
  const project = await owner.create(PROJECTS, {
    code: 'A',
    name: 'Findable',
    stage: 'paused',
    country: 'de',
  });
  await owner.create('~/api/app/time_entries', { project_id: project.id, hours: 1 });
  await owner.create('~/api/app/notes', { body: 'own', secret: 'kept' });

  const file = path.join(scratchFolder(), 'app.backup');
  await expect(backUp(first.database.url, file)).rejects.toThrow('holds an app');
  expect(await backUp(first.database.url, file, { hasApp: true })).toMatchObject({ left_out: [] });
  const database = await databaseForTest({ migrated: false });
  const env = { ...SERVING_SECRETS, DATABASE_URL: database.url };
  expect(await runLvng(['restore', file], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The backup holds an app'),
  });
  await restore(file, database.url);

  edit(folder, { 'db/4.sql': tableOf('tags', 'name text') });
  await generate(folder);
  const second = await serverForTest(fromMigrations(folder), database);
  const again = owner.on(second);
  expect(await again.read(`${PROJECTS}?search=find`)).toEqual([project]);
  expect(await stranger.on(second).read(PROJECTS)).toEqual([]);
  expect(await again.read('~/api/app/countries')).toHaveLength(3);
  expect(await database.query('select secret from app.notes')).toEqual([{ secret: 'kept' }]);
  expect((await again.delete(`${PROJECTS}/${project.id}`)).status).toBe(409);
  await again.create(PROJECTS, { code: 'B' });
  const socket = await connect(again);
  await socket.emit('table:join', { table: 'projects', after: 0 });
  expect(await socket.awaitNamed('project.created', 2)).toMatchObject([
    { number: '1', event_cursor: 1 },
    { number: '2', event_cursor: 2 },
  ]);
});

test('a restore that fails after it had to commit leaves the database empty', async () => {
  const folder = newFolder({
    'db/1.sql': `create type app.kind as enum ('a');\n${tableOf('things', 'kind app.kind check (kind is not null)')}`,
  });
  await generate(folder);
  edit(folder, { 'db/2.sql': "alter type app.kind add value 'b';" });
  await generate(folder);
  const server = await serverForTest(fromMigrations(folder));
  await server.database.query('alter table app.things drop constraint things_kind_check');
  await (await newOwner(server)).create('~/api/app/things', {});
  const file = path.join(scratchFolder(), 'app.backup');
  await backUp(server.database.url, file, { hasApp: true });

  const database = await databaseForTest({ migrated: false });
  await expect(restore(file, database.url)).rejects.toThrow('nothing was restored');
  expect(
    await database.query(
      "select from pg_namespace where nspname ~ '^(lvng|app)' union all select from supabase_migrations.schema_migrations",
    ),
  ).toEqual([]);
});
