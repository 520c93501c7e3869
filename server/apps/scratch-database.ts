import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { migrate } from '../core/database/migrate.ts';
import { asOwner } from '../core/database/owner.ts';
import { installQueue } from '../core/jobs/queue.ts';

type Work<Result> = (databaseUrl: string) => Promise<Result>;

async function inNewCluster<Result>(work: Work<Result>): Promise<Result> {
  const { startEmbeddedPostgres } = await import('../operator/embedded/postgres.ts');
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-scratch-'));
  // Under root, Postgres runs as another user.
  chmodSync(folder, 0o755);
  try {
    const flags = ['fsync=off', 'synchronous_commit=off', 'full_page_writes=off'].flatMap(
      (flag) => ['-c', flag],
    );
    const postgres = await startEmbeddedPostgres({ dataDir: path.join(folder, 'data'), flags });
    return await work(postgres.ownerUrl).finally(postgres.stop);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}

async function inNewDatabase<Result>(serverUrl: string, work: Work<Result>): Promise<Result> {
  const name = `lvng_scratch_${randomBytes(6).toString('hex')}`;
  const administer = (text: string): Promise<unknown> =>
    asOwner(serverUrl, (client) => client.query(text));
  await administer(`create database ${name} template template0`);
  try {
    return await work(Object.assign(new URL(serverUrl), { pathname: name }).href);
  } finally {
    // An owner that is no superuser cannot force an autovacuum worker out, but a plain drop cancels it.
    await administer(`drop database ${name} with (force)`).catch(() =>
      administer(`drop database ${name}`),
    );
  }
}

/**
 * Runs `work` on a new database that has had our migrations, and deletes it afterwards. It is made on
 * the server of LVNG_TEST_DATABASE_URL if that is set, and else in an embedded Postgres of its own.
 */
export function withScratchDatabase<Result>(
  work: Work<Result>,
  serverUrl = process.env.LVNG_TEST_DATABASE_URL,
): Promise<Result> {
  const migrated = async (databaseUrl: string): Promise<Result> => {
    await migrate(databaseUrl);
    await installQueue(databaseUrl);
    return work(databaseUrl);
  };
  return serverUrl ? inNewDatabase(serverUrl, migrated) : inNewCluster(migrated);
}
