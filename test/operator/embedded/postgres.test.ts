import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startEmbeddedPostgres } from '../../../server/operator/embedded/postgres.ts';
import { eventually, scratchFolder } from '../../support/process.ts';
import { isRunning, postgresPid } from './postgres-process.ts';
import { query } from './query.ts';

// A scratch folder has mode 0700, so as root each test also covers data under a closed home.
async function start(dataDir = path.join(scratchFolder(), 'my dätä')) {
  const postgres = await startEmbeddedPostgres({ dataDir });
  onTestFinished(() => postgres.stop());
  return { ...postgres, dataDir };
}

test('is like hosted Supabase to its owner, and closed to everyone else', async () => {
  const { ownerUrl, superuserUrl, dataDir } = await start();

  expect(
    await query(
      ownerUrl,
      `select rolsuper, rolcreaterole, rolcreatedb, rolbypassrls, lower('ÄÖΣ') as lowered,
         current_setting('server_encoding') as encoding, current_setting('listen_addresses') as listens
       from pg_roles where rolname = current_user`,
    ),
  ).toEqual([
    {
      rolsuper: false,
      rolcreaterole: true,
      rolcreatedb: true,
      rolbypassrls: true,
      lowered: 'äöσ',
      encoding: 'UTF8',
      listens: '127.0.0.1',
    },
  ]);
  expect(await query(superuserUrl, 'show unix_socket_directories')).toEqual([
    { unix_socket_directories: '' },
  ]);
  await expect(query(superuserUrl.replace(/:\w+@/, ':guess@'), 'select 1')).rejects.toThrow(
    'password authentication failed',
  );
  expect(fs.statSync(path.join(dataDir, 'secrets.json')).mode & 0o777).toBe(0o600);
});

test('opens a copy of a stopped folder, whatever modes and process id it carries', async () => {
  const first = await start();
  await query(first.ownerUrl, `create table kept as select 'yes' as word`);
  const pidFile = fs.readFileSync(path.join(first.dataDir, 'postgres/postmaster.pid'), 'utf8');
  await first.stop();

  const copy = path.join(scratchFolder(), 'copy');
  fs.cpSync(first.dataDir, copy, { recursive: true });
  fs.chmodSync(path.join(copy, 'postgres'), 0o777);
  // As after a reboot: the id that Postgres left behind now belongs to another program.
  const bystander = spawn('sleep', ['600']);
  onTestFinished(() => void bystander.kill());
  fs.writeFileSync(
    path.join(copy, 'postgres/postmaster.pid'),
    pidFile.replace(/^\d+/, String(bystander.pid)),
  );

  const second = await start(copy);
  expect(await query(second.ownerUrl, 'table kept')).toEqual([{ word: 'yes' }]);
  expect(second.secrets).toEqual(first.secrets);
  expect(isRunning(bystander.pid)).toBe(true);
});

test('never replaces the secrets of an existing database', async () => {
  const { dataDir, stop } = await start();
  await stop();
  const file = path.join(dataDir, 'secrets.json');

  fs.writeFileSync(file, '{"JWT_SECRET": "cut off');
  await expect(start(dataDir)).rejects.toThrow(/secrets\.json .* Restore it from a backup/);
  fs.rmSync(file);
  await expect(start(dataDir)).rejects.toThrow(/secrets\.json .* Restore it from a backup/);
  expect(fs.existsSync(file)).toBe(false);
});

test('starts a killed Postgres again, and reports when it cannot', async () => {
  const { ownerUrl, dataDir, lost } = await start();
  await query(ownerUrl, `create table kept as select 'yes' as word`);

  process.kill(postgresPid(dataDir), 'SIGKILL');
  const killed = postgresPid(dataDir);
  await eventually(() => expect(postgresPid(dataDir)).not.toBe(killed));
  expect(await eventually(() => query(ownerUrl, 'table kept'))).toEqual([{ word: 'yes' }]);

  fs.appendFileSync(path.join(dataDir, 'postgres/postgresql.conf'), 'no_such_setting = 1\n');
  process.kill(postgresPid(dataDir), 'SIGKILL');
  expect(String(await lost)).toMatch(/did not start[^]*no_such_setting/);
});

test('leaves the exit code of its process alone', () => {
  const module = new URL('../../../server/operator/embedded/postgres.ts', import.meta.url);
  const script = `
    const { startEmbeddedPostgres } = await import('${module.href}');
    const postgres = await startEmbeddedPostgres({ dataDir: process.argv[1] });
    await postgres.stop();
    process.exitCode = 7;`;
  expect(spawnSync(process.execPath, ['-e', script, scratchFolder()]).status).toBe(7);
});
