import { afterAll, afterEach, expect } from 'vitest';
import { Client } from '../support/client.ts';
import { createDatabase } from '../support/database.ts';
import { startLvng } from '../support/process.ts';
import { TEST_SETTINGS } from '../support/server.ts';

export const KB = 1024;
export const MB = 1024 * KB;

export const text = (length: number) => 'a'.repeat(length);
export const listOf = <Item>(count: number, item: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => item(index));

/** One real process for the file, which must still serve after each test. */
export async function smallHeapServer() {
  const database = await createDatabase();
  const cleanUps = [database.drop];
  afterAll(async () => {
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  });
  const server = await startLvng({
    env: { ...TEST_SETTINGS, DATABASE_URL: database.url, NODE_OPTIONS: '--max-old-space-size=512' },
    onFinished: (cleanUp) => cleanUps.push(cleanUp),
  });
  afterEach(async () => {
    const ready = await new Client(server.url).get('~/readyz').catch(() => undefined);
    expect(ready?.status, server.output.stderr).toBe(200);
  });
  return { url: server.url, database };
}
