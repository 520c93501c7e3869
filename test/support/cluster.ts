import { onTestFinished } from 'vitest';
import { createDatabase } from './database.ts';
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
