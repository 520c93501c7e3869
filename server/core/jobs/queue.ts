import { Logger as QueueLogger, runMigrations } from 'graphile-worker';
import pg from 'pg';
import { asOwner } from '../database/owner.ts';
import { LEASE_INDEX } from './leases.ts';

/** The queue's own connections: one listens, and the others fetch, finish and renew. */
export function createQueuePool(databaseUrl: string): pg.Pool {
  const pool = new pg.Pool({
    connectionString: databaseUrl,
    application_name: 'lvng queue',
    max: 4,
    keepAlive: true,
    connectionTimeoutMillis: 5000,
    query_timeout: 5000,
  });
  // Queries are rejected too; with no listener, these events would end the process.
  return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
}

/** Installs or upgrades graphile-worker's schema. Servers that start together take turns. */
export function installQueue(databaseUrl: string): Promise<void> {
  return asOwner(databaseUrl, async (client) => {
    await client.query("select pg_advisory_lock(hashtextextended('lvng.migrate', 0))");
    await runMigrations({ connectionString: databaseUrl, logger: new QueueLogger(() => () => {}) });
    // Even with IF NOT EXISTS, making an index would lock the queue under the running servers.
    const { rows } = await client.query(
      "select where to_regclass('graphile_worker.lvng_leases') is null",
    );
    if (rows.length > 0) await client.query(LEASE_INDEX);
  });
}
