import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { migrate } from '../../server/core/database/migrate.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { installQueue } from '../../server/core/jobs/queue.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { PROGRAMS, suitePostgres } from './installed.ts';
import { NODE_FLAGS } from './node-flags.ts';
import { WORKERS } from './scheduling.ts';
import { ALLOW_REQUEST_LOGIN } from './secrets.ts';
import { createSystemPostgres, startSystemPostgres } from './system-postgres.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgres: { ownerUrl: string; template: string };
    /** For what the files of one run share. It is deleted afterwards. */
    runFolder: string;
  }
}

/** No test crashes this Postgres, so nothing that it writes has to outlive a crash. */
const SETTINGS = [
  'fsync=off',
  'synchronous_commit=off',
  'full_page_writes=off',
  'wal_level=minimal',
  'max_wal_senders=0',
  'wal_init_zero=off',
  `max_connections=${100 * WORKERS}`,
];

async function startPostgres(runFolder: string) {
  const given = process.env.LVNG_TEST_DATABASE_URL;
  if (given) return { ownerUrl: given, stop: async () => {} };

  const dataDir = path.join(runFolder, 'suite');
  mkdirSync(dataDir, { mode: 0o755 });
  const flags = SETTINGS.flatMap((flag) => ['-c', flag]);
  const binaries = suitePostgres();
  if (!binaries) return startEmbeddedPostgres({ dataDir, flags });
  await createSystemPostgres(binaries, dataDir);
  return startSystemPostgres(binaries, dataDir, flags);
}

/** Halves the start of each process that loads the server. */
function shareCompiledCode(runFolder: string) {
  process.env.NODE_COMPILE_CACHE = path.join(runFolder, 'compiled');
  // Only a process that exits fills the cache, and test workers are killed.
  execFileSync(process.execPath, [...NODE_FLAGS, 'server/server.ts']);
}

/** One Postgres for the run, and one migrated database that each test file copies. */
export default async function setup(project: TestProject) {
  execFileSync(process.execPath, ['scripts/build.js', 'web'], { stdio: 'inherit' });
  for (const [name, program] of Object.entries(PROGRAMS))
    if (!program) console.warn(`${name} is not installed, so the tests that need it are skipped.`);
  const runFolder = mkdtempSync(path.join(tmpdir(), 'lvng-test-'));
  chmodSync(runFolder, 0o755);
  shareCompiledCode(runFolder);
  const { ownerUrl, stop } = await startPostgres(runFolder);
  const template = `lvng_test_${randomBytes(4).toString('hex')}`;
  const teardown = async () => {
    await asOwner(ownerUrl, (client) => client.query(`drop database if exists ${template}`));
    await stop();
    rmSync(runFolder, { recursive: true, force: true });
  };
  try {
    await asOwner(ownerUrl, (client) =>
      client.query(`create database ${template} template template0`),
    );
    const templateUrl = Object.assign(new URL(ownerUrl), { pathname: template }).href;
    await migrate(templateUrl);
    await installQueue(templateUrl);
    await asOwner(ownerUrl, (client) => client.query(ALLOW_REQUEST_LOGIN));
  } catch (error) {
    await teardown();
    throw error;
  }
  project.provide('postgres', { ownerUrl, template });
  project.provide('runFolder', runFolder);
  return teardown;
}
