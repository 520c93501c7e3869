import type { Config } from '../core/config.ts';
import type { Logger } from '../core/logger.ts';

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
