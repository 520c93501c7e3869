import { afterAll, expect, test, vi } from 'vitest';
import { startApp } from '../../server/apps/testing/index.ts';
import { sql } from '../../server/index.ts';
import { configOf, newFolder, tableOf } from './folders.ts';
import { onSuitePostgres } from './project.ts';

const JOBS = `[
  defineJob({ name: 'label', on: 'pet.created', async run({ db, input }) {
    await new Promise((resolve) => setTimeout(resolve, 200));
    await db.query(sql\`update app.pets set label = \${process.env.LABEL} where id = \${input.id}\`);
  } }),
  defineJob({ name: 'feed', cron: '0 3 * * *', run: ({ db }) => db.query(sql\`update app.pets set meals = meals + 1\`) }),
  defineJob({ name: 'bite', attempts: 1, run({ input }) { throw new Error('Ouch, ' + input.whom); } }),
]`;

const CARELESS = `defineOperation({
  name: 'careless', summary: 'Forget an await', method: 'POST', path: '/api/app/careless', access: { scope: 'write' },
  handler({ db, afterCommit }) {
    new Promise(afterCommit).then(() => db.query(sql\`insert into app.pets default values\`));
  },
})`;

const app = await startApp({
  folder: newFolder({
    'db/1.sql': tableOf('pets', 'label text, meals bigint not null default 0'),
    'lvng.config.ts': configOf(`{ jobs: ${JOBS}, operations: [${CARELESS}] }`),
  }),
  // With no LVNG_TEST_DATABASE_URL, it starts a Postgres of its own.
  env: { LABEL: 'from env' },
});
afterAll(app.stop);

const read = async (caller, path: string) => (await (await caller.request(path)).json()).data;
const addPet = (caller) => caller.request('/api/app/pets', { method: 'POST', body: '{}' });

test('it makes customers, users of each role, and keys', async () => {
  const acme = await app.createCustomer();
  const callers = [acme.owner, await acme.addUser('admin'), await acme.addUser()];
  expect(await Promise.all(callers.map((caller) => read(caller, '/api/v2/me')))).toMatchObject(
    ['owner', 'admin', 'member'].map((role, index) => ({
      role,
      id: callers[index].userId,
      customer_id: acme.id,
      workspace_id: acme.workspaceId,
    })),
  );
  expect((await addPet(await acme.owner.createKey({ scopes: ['pets:read'] }))).status).toBe(403);
  await expect(acme.addUser('emperor')).rejects.toThrow('role');
});

test('idle waits for the jobs that an event leads to, and runJob stays in its customer', async () => {
  const customers = [await app.createCustomer(), await app.createCustomer()];
  for (const { owner } of customers) await addPet(owner);
  await app.idle();
  await app.runJob('feed', customers[0]);
  const ids = customers.map(({ id }) => id);
  expect(
    await app.query(
      sql`select label, meals from app.pets where customer_id = any (${ids}) order by created_at`,
    ),
  ).toEqual([
    { label: 'from env', meals: '1' },
    { label: 'from env', meals: '0' },
  ]);
});

test('a job that throws or does not exist fails the test', async () => {
  const acme = await app.createCustomer();
  await expect(app.runJob('bite', acme, { whom: 'postman' })).rejects.toThrow(
    /The job bite failed: Error: Ouch, postman\n.*lvng\.config\.ts/,
  );
  await expect(app.runJob('bark', acme)).rejects.toThrow('no job named bark');
  await app.idle();
});

test("a missing await in the app's code does not end the server", async () => {
  const { owner } = await app.createCustomer();
  expect((await owner.request('/api/app/careless', { method: 'POST' })).status).toBe(200);
  expect(await read(owner, '/api/app/pets')).toEqual([]);
});

test('a mistake in the app is named, and a real database in the environment is left alone', async () => {
  vi.stubEnv('DATABASE_URL', 'postgres://nobody@127.0.0.1:1/production');
  const folder = newFolder({ 'db/1.sql': '\ncreate tabel app.pets ();' });
  await expect(startApp({ folder, env: onSuitePostgres() })).rejects.toThrow(/^db\/1\.sql:2: /);
});
