import { existsSync } from 'node:fs';
import type pg from 'pg';
import type { Config } from '../core/config.ts';
import { asOwner } from '../core/database/owner.ts';
import type { Logger } from '../core/logger.ts';
import { Failure } from './command.ts';

export interface Database {
  /** With whatever the embedded mode generated filled in. */
  config: Config & { DATABASE_URL: string };
  /** Resolves, with the reason, only when an embedded Postgres is gone for good. */
  lost: Promise<unknown>;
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

  const { startEmbeddedPostgres } = await import('../embedded/postgres.ts');
  const postgres = await startEmbeddedPostgres({ dataDir: config.LVNG_DATA_DIR, logger });
  const { JWT_SECRET, LVNG_ENCRYPTION_KEY } = postgres.secrets;
  try {
    return await work({
      config: {
        ...config,
        DATABASE_URL: postgres.ownerUrl,
        JWT_SECRET: config.JWT_SECRET ?? JWT_SECRET,
        // The generated key stays in the list, so that what it encrypted still opens.
        LVNG_ENCRYPTION_KEY: [...(config.LVNG_ENCRYPTION_KEY ?? []), LVNG_ENCRYPTION_KEY],
      },
      lost: postgres.lost,
    });
  } finally {
    await postgres.stop();
  }
}

/** As the owner of a database that exists, whether or not a server is running on it. */
export async function onExistingDatabase<Result>(
  config: Config,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  if (config.DATABASE_URL) return asOwner(config.DATABASE_URL, work);
  if (!existsSync(config.LVNG_DATA_DIR)) {
    throw new Failure(
      `There is no database in ${config.LVNG_DATA_DIR}. Run this where the server runs, or set LVNG_DATA_DIR or DATABASE_URL.`,
    );
  }
  const { runningOwnerUrl } = await import('../embedded/postgres.ts');
  const url = await runningOwnerUrl(config.LVNG_DATA_DIR);
  if (url) return asOwner(url, work);
  return withDatabase(config, undefined, (own) => asOwner(own.config.DATABASE_URL, work));
}
