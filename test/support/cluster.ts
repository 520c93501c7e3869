import { onTestFinished } from 'vitest';
import { createDatabase, type TestDatabase } from './database.ts';
import { startLvng } from './process.ts';
import { TEST_SETTINGS } from './server.ts';

/** A database, and real server processes on it that a test can kill. */
export async function newCluster(settings: Record<string, string> = {}) {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const start = (more = {}, flags: string[] = []) =>
    startLvng(
      { env: { ...TEST_SETTINGS, DATABASE_URL: database.url, ...settings, ...more } },
      flags,
    );
  return { database, start };
}

/** Skips the seconds until a stopped server's jobs are free. test/faults/jobs.test.ts waits them out. */
export const lapseLeases = (database: TestDatabase) =>
  database.query(`
    update graphile_worker._private_jobs set locked_at = locked_at - interval '1 minute' where id in (
      select id from graphile_worker._private_jobs where locked_by is not null for no key update skip locked)`);
