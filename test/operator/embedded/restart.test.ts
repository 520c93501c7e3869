import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { authClient, getMe, PASSWORD, signUp } from '../../cli/client.ts';
import { eventually, runLvng, scratchFolder, spawnLvng, startLvng } from '../../support/process.ts';
import { isRunning, postgresPid, watcherPid } from './postgres-process.ts';

test('data and secrets outlive a restart and kill -9', async () => {
  let server = await startLvng({ cwd: scratchFolder() });
  const { cwd } = server;
  const dataDir = path.join(cwd, '.lvng');
  const { email, token } = await signUp(server.url);
  const before = await getMe(server.url, token);
  expect(before.status).toBe(200);

  async function expectAllKept() {
    server = await startLvng({ cwd });
    expect(await getMe(server.url, token)).toEqual(before);
    const { error } = await authClient(server.url).signInWithPassword({
      email,
      password: PASSWORD,
    });
    expect(error).toBeNull();
  }

  let postgres = postgresPid(dataDir);
  expect(await server.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
  expect(isRunning(postgres)).toBe(false);
  await expectAllKept();

  // Postgres follows a server that is killed.
  postgres = postgresPid(dataDir);
  await server.stop('SIGKILL');
  await eventually(() => expect(isRunning(postgres)).toBe(false));
  await expectAllKept();

  // When what makes it follow is killed too, the next start stops it.
  postgres = postgresPid(dataDir);
  process.kill(watcherPid(server.pid), 'SIGKILL');
  await server.stop('SIGKILL');
  expect(isRunning(postgres)).toBe(true);
  await expectAllKept();
  expect(isRunning(postgres)).toBe(false);

  const secrets = JSON.parse(fs.readFileSync(path.join(dataDir, 'secrets.json'), 'utf8'));
  const { stdout, stderr } = await server.stop();
  const printed = stdout + stderr + fs.readFileSync(path.join(dataDir, 'postgres.log'), 'utf8');
  for (const secret of Object.values(secrets)) expect(printed).not.toContain(secret);
});

test('a first start that is killed while it creates the database recovers', async () => {
  const first = spawnLvng(['start']);
  const drafts = () =>
    fs.readdirSync(path.join(first.cwd, '.lvng')).filter((name) => name.startsWith('postgres.new'));
  await eventually(() => expect(drafts()).toHaveLength(1));
  await first.stop('SIGKILL');

  const { url } = await startLvng({ cwd: first.cwd });
  const { token } = await signUp(url);
  expect((await getMe(url, token)).status).toBe(200);
  expect(drafts()).toEqual([]);
});

test('a second server on the data folder is refused, and the first serves on', async () => {
  const { url, cwd, pid } = await startLvng();

  const second = await runLvng(['start'], { cwd });
  expect(second.code).toBe(1);
  expect(second.stderr).toMatch(
    new RegExp(`^lvng: Another lvng \\(process ${pid}\\) .* Stop it, or set LVNG_DATA_DIR .*\n$`),
  );
  const { token } = await signUp(url);
  expect((await getMe(url, token)).status).toBe(200);
});

test('the server outlives its Postgres, and ends when that cannot come back', async () => {
  const server = await startLvng();
  const dataDir = path.join(server.cwd, '.lvng');
  const { email, token } = await signUp(server.url);

  process.kill(postgresPid(dataDir), 'SIGKILL');
  await server.logged(/Postgres ended; starting it again/);
  await eventually(async () => expect((await getMe(server.url, token)).status).toBe(200));
  const { error } = await authClient(server.url).signInWithPassword({ email, password: PASSWORD });
  expect(error).toBeNull();

  fs.appendFileSync(path.join(dataDir, 'postgres/postgresql.conf'), 'no_such_setting = 1\n');
  process.kill(postgresPid(dataDir), 'SIGKILL');
  const { code, stderr } = await server.exited;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^lvng: The embedded Postgres did not start[^]*no_such_setting/);
});
