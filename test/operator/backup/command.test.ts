import fs from 'node:fs';
import path from 'node:path';
import { decodeJwt } from 'jose';
import { afterAll, expect, test } from 'vitest';
import { authClient, PASSWORD, signUp } from '../../cli/client.ts';
import { hasPostgres15, startPostgres15 } from '../../cli/postgres-15.ts';
import { query } from '../embedded/query.ts';
import { bearer, newKey } from '../../support/people.ts';
import {
  eventually,
  runLvng,
  scratchFolder,
  SERVING_SECRETS,
  startLvng,
} from '../../support/process.ts';
import { approval, newWorkflow, transform } from '../../support/workflows.ts';

const cleanUps: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.toReversed()) await cleanUp();
});
const source = await startLvng({
  env: { LVNG_RATE_LIMIT_SCALE: '1000' },
  onFinished: (cleanUp) => cleanUps.push(cleanUp),
});
const file = path.join(source.cwd, 'lvng.backup.gz');

const { email, token } = await signUp(source.url);
const owner = bearer(source, token);
const me = await owner.read('/me');
const key = await newKey(owner, { scopes: ['admin'] });
await owner.create(`/workspaces/${me.workspace_id}/secrets`, { name: 'KEY', value: 'kept secret' });
const workflow = await newWorkflow(owner, {
  nodes: [approval('ask'), transform('after', { done: 'true' })],
  edges: [{ source: 'ask', target: 'after' }],
});
const waiting = await workflow.run();
const channel = await owner.create('/channels', { name: 'busy' });

let isBackedUp = false;
const writing = (async () => {
  while (!isBackedUp) await owner.create('/messages', { channel_id: channel.id, content: 'More' });
})();
const backup = await runLvng(['backup', file], {
  cwd: source.cwd,
  onFinished: (cleanUp) => cleanUps.push(cleanUp),
});
isBackedUp = true;
await writing;

async function expectWhole(options: { cwd?: string; env?: Record<string, string> }) {
  const server = await startLvng(options);
  const doctor = await runLvng(['doctor'], options);
  expect(doctor.code, doctor.stdout).toBe(0);
  const caller = key.on(server);
  await caller.create(`/approvals/${waiting.pending_approvals[0].id}/approve`);
  await eventually(async () =>
    expect((await caller.read(`${workflow.path}/runs/${waiting.id}`)).status).toBe('completed'),
  );
  await caller.create('/messages', { channel_id: channel.id, content: 'After' });
  return server;
}

test('a backup of a running server is one private file, and replaces none', async () => {
  expect(backup).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Wrote \d+ rows/) });
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect(fs.readdirSync(source.cwd).sort()).toEqual(['.lvng', 'lvng.backup.gz']);
  for (const [target, refusal] of [
    [file, 'exists already'],
    ['no/folder.gz', 'Cannot write'],
  ]) {
    expect(await runLvng(['backup', target], { cwd: source.cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(refusal),
    });
  }
});

test('it restores into a new folder, where passwords, tokens, keys and a waiting run go on', async () => {
  const cwd = scratchFolder();
  expect(await runLvng(['restore', file], { cwd })).toMatchObject({ code: 0, stderr: '' });
  const server = await expectWhole({ cwd });
  expect((await owner.on(server).read('/me')).customer_id).toBe(me.customer_id);
  const { data } = await authClient(server.url).signInWithPassword({ email, password: PASSWORD });
  expect(data.user.id).toBe(decodeJwt(token).sub);
  expect(await runLvng(['restore', file], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not empty'),
  });
});

test('a truncated file leaves the folder as it was', async () => {
  const cwd = scratchFolder();
  fs.writeFileSync(path.join(cwd, 'cut'), fs.readFileSync(file).subarray(0, -20));
  expect(await runLvng(['restore', 'cut'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is damaged'),
  });
  expect(fs.readdirSync(cwd)).toEqual(['cut']);
});

test.skipIf(!hasPostgres15)(
  'it restores into Postgres 15, as no superuser, under a new key',
  async () => {
    const { ownerUrl } = await startPostgres15();
    const env = { ...SERVING_SECRETS, DATABASE_URL: ownerUrl };
    expect(
      (await runLvng(['restore', file], { env: { DATABASE_URL: ownerUrl } })).stderr,
    ).toContain('set LVNG_ENCRYPTION_KEY');
    expect(await runLvng(['restore', file], { env })).toMatchObject({ code: 0, stderr: '' });
    expect(await query(ownerUrl, 'select email from auth.users')).toEqual([{ email }]);

    // Messages were being written all through the backup, and each write changes these three tables.
    const [counts] = await query(
      ownerUrl,
      `select message_count as counted, (select count(*)::int from lvng.messages) as stored,
       (select count(*)::int from lvng.events where name = 'message.created') as logged from lvng.conversations`,
    );
    expect(counts.stored).toBeGreaterThan(0);
    expect(counts).toEqual({
      counted: counts.stored,
      stored: counts.stored,
      logged: counts.stored,
    });

    await expectWhole({ env });
    expect((await runLvng(['backup', 'other'], { env })).stderr).toContain('pg_dump');
  },
);

test.skipIf(!hasPostgres15)(
  "a provider's own schema auth is left alone, and that is said",
  async () => {
    const { ownerUrl, superuserUrl } = await startPostgres15();
    await query(superuserUrl, 'create schema auth; create table auth.users (id uuid)');
    const restored = await runLvng(['restore', file], {
      env: { ...SERVING_SECRETS, DATABASE_URL: ownerUrl },
    });
    expect(restored).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('accounts were left out'),
    });
    expect(await query(superuserUrl, 'select from auth.users')).toEqual([]);
    expect(await query(ownerUrl, 'select id from lvng.customers')).toEqual([
      { id: me.customer_id },
    ]);
  },
);
