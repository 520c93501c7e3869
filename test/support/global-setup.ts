import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { migrate } from '../../server/core/database/migrate.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { installQueue } from '../../server/core/jobs/queue.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { PROGRAMS, suitePostgres } from './installed.ts';
import { ALLOW_REQUEST_LOGIN } from './secrets.ts';
import { startSystemPostgres } from './system-postgres.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgres: { ownerUrl: string; template: string };
  }
}

async function startPostgres() {
  const given = process.env.LVNG_TEST_DATABASE_URL;
  if (given) return { ownerUrl: given, stop: async () => {} };

  const dataDir = mkdtempSync(path.join(tmpdir(), 'lvng-test-'));
  chmodSync(dataDir, 0o755);
  const flags = ['fsync=off', 'max_connections=200'].flatMap((flag) => ['-c', flag]);
  const binaries = suitePostgres();
  const postgres = await (binaries
    ? startSystemPostgres(binaries, dataDir, flags)
    : startEmbeddedPostgres({ dataDir, flags }));
  const stop = async () => {
    await postgres.stop();
    rmSync(dataDir, { recursive: true });
  };
  return { ownerUrl: postgres.ownerUrl, stop };
}

/** Halves the start of each process that loads the server. Gives the function that deletes it. */
function shareCompiledCode() {
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-test-'));
  process.env.NODE_COMPILE_CACHE = folder;
  // Only a process that exits fills the cache, and test workers are killed.
  execFileSync(process.execPath, ['server/server.ts']);
  return () => rmSync(folder, { recursive: true, force: true });
}

/** One Postgres for the run, and one migrated database that each test file copies. */
export default async function setup(project: TestProject) {
  execFileSync(process.execPath, ['scripts/build.js', 'web'], { stdio: 'inherit' });
  for (const [name, program] of Object.entries(PROGRAMS))
    if (!program) console.warn(`${name} is not installed, so the tests that need it are skipped.`);
  const dropCompiledCode = shareCompiledCode();
  const { ownerUrl, stop } = await startPostgres();
  const template = `lvng_test_${randomBytes(4).toString('hex')}`;
  const teardown = async () => {
    await asOwner(ownerUrl, (client) => client.query(`drop database if exists ${template}`));
    await stop();
    dropCompiledCode();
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
  return teardown;
}
