import { existsSync } from 'node:fs';
import path from 'node:path';
import type pg from 'pg';
import type { Config } from '../core/config.ts';
import { asOwner } from '../core/database/owner.ts';
import type { Logger } from '../core/logger.ts';
import type { Embedded } from '../operator/embedded/postgres.ts';
import { Failure } from './command.ts';

export interface Database {
  /** With whatever the embedded mode generated filled in. */
  config: Config & { DATABASE_URL: string };
  /** Resolves, with the reason, only when an embedded Postgres is gone for good. */
  lost: Promise<unknown>;
}

function withEmbedded(config: Config, { ownerUrl, secrets }: Embedded): Database['config'] {
  return {
    ...config,
    DATABASE_URL: ownerUrl,
    JWT_SECRET: config.JWT_SECRET ?? secrets.JWT_SECRET,
    // The generated key stays in the list, so that what it encrypted still opens.
    LVNG_ENCRYPTION_KEY: [...(config.LVNG_ENCRYPTION_KEY ?? []), secrets.LVNG_ENCRYPTION_KEY],
  };
}

/** Each process has its two pools, and at most 15 more for the queue, the sign-in and housekeeping. */
function connectionsFor({ LVNG_WORKERS, LVNG_POOL_SIZE }: Config): number {
  return 70 + LVNG_WORKERS * (Math.ceil(LVNG_POOL_SIZE * 1.5) + 15);
}

/** Runs `work` on the operator's database, or on the embedded one, which runs for just that long. */
export async function withDatabase<Result>(
  config: Config,
  logger: Logger | undefined,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const { DATABASE_URL } = config;
  if (DATABASE_URL)
    return work({ config: { ...config, DATABASE_URL }, lost: new Promise(() => {}) });

  const { startEmbeddedPostgres } = await import('../operator/embedded/postgres.ts');
  const postgres = await startEmbeddedPostgres({
    dataDir: config.LVNG_DATA_DIR,
    logger,
    flags: ['-c', `max_connections=${connectionsFor(config)}`],
  });
  try {
    return await work({ config: withEmbedded(config, postgres), lost: postgres.lost });
  } finally {
    await postgres.stop();
  }
}

/** On a database that exists, whether or not a server is running on it. */
export async function withExistingDatabase<Result>(
  config: Config,
  work: (config: Database['config']) => Promise<Result>,
): Promise<Result> {
  if (!config.DATABASE_URL) {
    if (!existsSync(path.join(config.LVNG_DATA_DIR, 'postgres'))) {
      throw new Failure(
        `There is no database in ${config.LVNG_DATA_DIR}. Run this where the server runs, or set LVNG_DATA_DIR or DATABASE_URL.`,
      );
    }
    const { runningPostgres } = await import('../operator/embedded/postgres.ts');
    const running = await runningPostgres(config.LVNG_DATA_DIR);
    if (running) return work(withEmbedded(config, running));
  }
  return withDatabase(config, undefined, (own) => work(own.config));
}

/** The same, as its owner. */
export function onExistingDatabase<Result>(
  config: Config,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  return withExistingDatabase(config, ({ DATABASE_URL }) => asOwner(DATABASE_URL, work));
}
