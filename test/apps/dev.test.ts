import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { databaseForTest } from '../support/database.ts';
import { newKey, newOwner } from '../support/people.ts';
import { eventually, runLvng, SERVING_SECRETS, spawnLvng } from '../support/process.ts';
import { configOf, edit, generate, newFolder, tableOf, type AppFiles } from './folders.ts';

const PETS = '~/api/app/pets';

const greeting = (text: string) => `
  import { defineOperation } from 'lvng-server';
  export const greet = defineOperation({
    name: 'greet', summary: 'Greet', method: 'GET', path: '/api/app/greet', access: 'public', handler: () => ${text},
  });`;

const APP = {
  'db/1-pets.sql': tableOf('pets', 'name text'),
  'src/greet.ts': greeting("'Hello'"),
  'lvng.config.ts': configOf('{ operations: [greet] }', "import { greet } from './src/greet.ts';"),
};

function startDev(cwd: string, env: Record<string, string>, flags: string[] = []) {
  const dev = spawnLvng(['dev', ...flags], { cwd, env: { ...SERVING_SECRETS, ...env } });
  /** Saves, and gives what was said up to the outcome. */
  async function save(files: AppFiles) {
    const before = dev.logs().length;
    edit(cwd, files);
    return eventually(() => {
      const said = dev
        .logs()
        .slice(before)
        .map(({ msg }) => msg)
        .join('\n');
      expect(said).toMatch(/^(Reloaded|Listening|The last good|Mend it)/m);
      return said;
    });
  }
  return { ...dev, save };
}

test('each save is served, a mistake leaves the last good state, and a rebuild keeps accounts and keys', async () => {
  const folder = newFolder({ ...APP, 'db/1-pets.sql': 'create table app.pets (\nname txet);' });
  const dev = startDev(folder, { DATABASE_URL: (await databaseForTest()).url });
  await dev.logged(/^db\/1-pets\.sql:2: type "txet" does not exist/);
  await dev.save({ 'db/1-pets.sql': APP['db/1-pets.sql'] });
  const key = await newKey(await newOwner(await dev.logged(/^Listening/)));
  await key.create(PETS, { name: 'Rex' });

  await dev.save({ 'db/2-toys.sql': tableOf('toys', 'pet_id uuid references app.pets') });
  expect(await key.read('~/api/app/toys')).toEqual([]);
  await dev.save({ 'src/greet.ts': greeting("'Hi'") });
  expect(await key.read('~/api/app/greet')).toBe('Hi');

  expect(await dev.save({ 'src/greet.ts': "\n\nimport './later.ts';" + greeting("'Ho'") })).toMatch(
    /src\/greet\.ts:3: Cannot find.*\nThe last good state keeps serving/,
  );
  expect(await dev.save({ 'src/later.ts': 'process.exit(1);' })).toMatch(/process has ended/);
  expect(
    await dev.save({ 'src/later.ts': '', 'db/3-leak.sql': '\ncreate table app.leaks ();' }),
  ).toMatch(/db\/3-leak\.sql:2: .*tenant_table/);
  expect(await key.read('~/api/app/greet')).toBe('Hi');
  expect(await key.read(PETS)).toMatchObject([{ name: 'Rex' }]);

  expect(
    await dev.save({ 'db/3-leak.sql': null, 'db/1-pets.sql': tableOf('pets', 'nickname text') }),
  ).toMatch(/Rebuilt the app's schemas, because db\/1-pets\.sql was changed/);
  expect(await key.read(PETS)).toEqual([]);
  expect(await key.read('~/api/app/greet')).toBe('Ho');
  await eventually(() => {
    for (const file of ['client.ts', 'openapi.json', 'schema.graphql'])
      expect(readFileSync(path.join(folder, 'generated', file), 'utf8')).toContain('nickname');
  });

  expect((await dev.stop()).code).toBe(0);
  await expect(fetch(key.url)).rejects.toThrow('fetch failed');
});

test('it empties the tables of a database that was deployed to only when it is allowed to', async () => {
  const [folder, database] = [newFolder(APP), await databaseForTest()];
  const env = { DATABASE_URL: database.url };
  const [migration] = await generate(folder);
  expect((await runLvng(['migrate'], { cwd: folder, env })).code).toBe(0);
  edit(folder, { [migration]: null });

  const careful = startDev(folder, env);
  await careful.logged(/was removed after it ran.*lvng dev --allow-rebuild/);
  await careful.stop();
  await startDev(folder, env, ['--allow-rebuild']).logged(/^Rebuilt/);
});
