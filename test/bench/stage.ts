import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { migrate } from '../../server/core/database/migrate.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { packageRoot } from '../../server/core/package.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { JWT_SECRET } from '../support/secrets.ts';

const REPORT_MEMORY = [
  '--expose-gc',
  '--import',
  path.join(import.meta.dirname, 'report-memory.ts'),
];

export type Stage = Parameters<Parameters<typeof withBenchDatabase>[0]>[0];

/** A new Postgres with its default, durable settings, and processes on it that end with `work`. */
export async function withBenchDatabase(
  work: (stage: {
    databaseUrl: string;
    /** It is deleted at the end. */
    folder: string;
    query: (text: string, values?: unknown[]) => Promise<Record<string, string>[]>;
    asSuperuser: (text: string) => Promise<Record<string, string>[]>;
    start: (
      args: string[],
      settings?: object,
      cwd?: string,
    ) => Promise<{
      url: string;
      stop: () => Promise<unknown>;
      memory: () => Promise<NodeJS.MemoryUsage & { peak: number }>;
    }>;
  }) => Promise<boolean>,
) {
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-bench-'));
  chmodSync(folder, 0o755);
  const postgres = await startEmbeddedPostgres({ dataDir: path.join(folder, 'data') });
  const stops: (() => Promise<unknown>)[] = [postgres.stop];

  // Logs go to a file, as in production. Limits are counted as always, but set too high to refuse.
  async function start(args: string[], settings = {}, cwd = folder) {
    const log = path.join(folder, `${stops.length}.log`);
    const child = spawn(process.execPath, [...REPORT_MEMORY, ...args], {
      cwd,
      stdio: ['ignore', openSync(log, 'w'), openSync(`${log}.errors`, 'w'), 'ipc'],
      env: {
        NODE_ENV: 'production',
        PORT: '0',
        DATABASE_URL: postgres.ownerUrl,
        JWT_SECRET,
        LVNG_ENCRYPTION_KEY: 'ab'.repeat(32),
        LVNG_RATE_LIMIT_SCALE: '1000000',
        ...settings,
      },
    });
    const exited = once(child, 'exit');
    const stop = () => (child.kill(), exited);
    stops.push(stop);
    const memory = async () => (child.send('memory'), (await once(child, 'message'))[0]);
    while (child.exitCode === null) {
      const url = /Listening on (http:[^\s"]+)/.exec(readFileSync(log, 'utf8'))?.[1];
      if (url) return { url, stop, memory };
      await sleep(50);
    }
    throw new Error(`${args.join(' ')} did not start\n${readFileSync(`${log}.errors`, 'utf8')}`);
  }

  try {
    await migrate(postgres.ownerUrl);
    const on = (url: string) => (text: string, values?: unknown[]) =>
      asOwner(url, async (client) => (await client.query(text, values)).rows);
    return await work({
      databaseUrl: postgres.ownerUrl,
      folder,
      query: on(postgres.ownerUrl),
      asSuperuser: on(postgres.superuserUrl),
      start,
    });
  } finally {
    for (const stop of stops.toReversed()) await stop();
    rmSync(folder, { recursive: true });
  }
}

export const LVNG = path.join(packageRoot, 'server/cli/main.ts');
export const LVNG_START = [LVNG, 'start'];

export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=512' };
export const MEGABYTE = 1024 * 1024;

export const percentile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)];
