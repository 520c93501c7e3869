import { Logger as QueueLogger, runMigrations } from 'graphile-worker';
import pg from 'pg';
import { ConnectionPool } from '../database/connection-pool.ts';
import { withLockTimeout } from '../database/lock-timeout.ts';
import { lockMigrations } from '../database/migrate.ts';
import { asOwner } from '../database/owner.ts';
import type { Primary } from '../database/primary.ts';
import type { Logger } from '../logger.ts';
import { LEASE_INDEX } from './leases.ts';

type Connections = Pick<ConnectionPool, 'acquire' | 'release' | 'close'>;
type OnConnect = (
  error: Error | undefined,
  client: pg.PoolClient | undefined,
  release: pg.PoolClient['release'],
) => void;

/** graphile-worker takes a `pg.Pool`. This one lends connections of ours. */
class QueuePool extends pg.Pool {
  readonly #connections: Connections;

  constructor(connections: Connections) {
    super();
    this.#connections = connections;
    // graphile-worker prints a warning for a pool that lacks these listeners.
    this.on('error', () => {}).on('connect', () => {});
  }

  override connect(): Promise<pg.PoolClient>;
  override connect(callback: OnConnect): void;
  override connect(callback?: OnConnect): Promise<pg.PoolClient> | void {
    if (!callback) return this.#lend();
    void this.#lendTo(callback);
  }

  override end(): Promise<void> {
    return this.#connections.close();
  }

  async #lendTo(callback: OnConnect): Promise<void> {
    const lent = await this.#lend().catch((error: Error) => error);
    if (lent instanceof Error) callback(lent, undefined, () => {});
    else callback(undefined, lent, lent.release);
  }

  async #lend(): Promise<pg.Client & { release: (error?: Error | boolean) => void }> {
    const client = await this.#connections.acquire();
    // graphile-worker releases its listener twice when LISTEN fails while it is stopping.
    let isReleased = false;
    const release = (error?: Error | boolean): void => {
      if (!isReleased) this.#connections.release(client, Boolean(error));
      isReleased = true;
    };
    return Object.assign(client, { release });
  }
}

/** The queue's own connections: one listens, and the others fetch, finish and renew. */
export function createQueuePool(primary: Primary, logger: Logger): pg.Pool {
  const client = { application_name: 'lvng queue', query_timeout: 5000 };
  return new QueuePool(new ConnectionPool({ primary, min: 2, max: 4, client }, logger));
}

/** Installs or upgrades graphile-worker's schema. Servers that start together take turns. */
export function installQueue(databaseUrl: string): Promise<void> {
  return asOwner(databaseUrl, async (client) => {
    await lockMigrations(client);
    const pgPool = new QueuePool({
      acquire: () => Promise.resolve(client),
      release: () => {},
      close: () => Promise.resolve(),
    });
    await withLockTimeout(client, async () => {
      await runMigrations({ pgPool, logger: new QueueLogger(() => () => {}) });
      // Even with IF NOT EXISTS, making an index would lock the queue under the running servers.
      const { rows } = await client.query(
        "select where to_regclass('graphile_worker.lvng_leases') is null",
      );
      if (rows.length > 0) await client.query(LEASE_INDEX);
    });
  });
}
