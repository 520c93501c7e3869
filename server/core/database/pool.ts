import pg from 'pg';
import type { Logger } from '../logger.ts';
import { ConnectionPool } from './connection-pool.ts';
import { FairQueue, type QueueTicket } from './fair-queue.ts';
import type { Primary } from './primary.ts';
import { raw, type Sql } from './sql.ts';

export const REQUEST_ROLE = 'lvng_request';
export const STATEMENT_TIMEOUT_SECONDS = 15;
/** A row takes all that belongs to it along, which may be millions of others. */
export const DELETION_TIMEOUT_SECONDS = 600;
/** The SQLSTATEs with which `lvng_private.check_connection` refuses a connection. */
export const UNSAFE_CONNECTION = 'LVCON';
export const READ_ONLY_CONNECTION = 'LVROD';

// Generic plans: policies read the tenant at run time, so planning each call anew gains nothing.
// JIT: their subplans inflate the estimates that switch it on, and it costs more than the query.
// Page cost: at the default, which is a spinning disk's, it would read a whole table for one tenant's rows.
const SETTINGS = Object.entries({
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
  row_security: 'on',
  timezone: 'UTC',
  datestyle: 'ISO',
  jit: 'off',
  plan_cache_mode: 'force_generic_plan',
  random_page_cost: '1.1',
  statement_timeout: `${STATEMENT_TIMEOUT_SECONDS}s`,
  idle_in_transaction_session_timeout: '30s',
});
const SESSION_SETUP = [['role', REQUEST_ROLE], ...SETTINGS]
  .map(([name, value]) => `set ${name} = '${value}'`)
  .join('; ');
/** Behind a pooler, every transaction begins with it. */
export const TRANSACTION_SETUP: Sql = raw(
  `select ${SETTINGS.map(([name, value]) => `set_config('${name}', '${value}', true)`).join(', ')}`,
);

export interface PoolOptions {
  primary: Primary;
  size: number;
  /** How long a request may wait for a connection. */
  waitMs: number;
  /** A pooler in transaction mode keeps nothing from one transaction to the next: no setting, no statement. */
  isPooler?: boolean;
}

export interface Connection {
  client: pg.Client;
  /** With the failure that has left a transaction open, if one has. It never rejects. */
  release: (failure?: unknown) => Promise<void>;
}

/** Unless the failure was Postgres's own refusal, the connection's state is unknown. */
async function recovers(client: pg.Client, failure: unknown): Promise<boolean> {
  if (!(failure instanceof pg.DatabaseError)) return false;
  // Closed in the middle of its transaction, it makes a pooler discard its own connection too.
  if (failure.code === UNSAFE_CONNECTION || failure.code === READ_ONLY_CONNECTION) return false;
  return client.query('rollback').then(
    () => true,
    () => false,
  );
}

/**
 * Its connections hold a role that cannot bypass row-level security, from before their first use.
 * Behind a pooler that is the role that they log in as. Every transaction checks that it still is.
 */
export class RequestPool {
  readonly queue: FairQueue;
  readonly isPooler: boolean;
  readonly #connections: ConnectionPool;

  constructor({ primary, size, waitMs, isPooler = false }: PoolOptions, logger: Logger) {
    this.queue = new FairQueue(size, waitMs);
    this.isPooler = isPooler;
    const client = {
      application_name: 'lvng request',
      // Ends a connection that has gone silent, where the statement timeout cannot reach us.
      query_timeout: (STATEMENT_TIMEOUT_SECONDS + 5) * 1000,
    };
    this.#connections = new ConnectionPool(
      {
        primary,
        client,
        min: 1,
        max: size,
        setUp: isPooler ? undefined : SESSION_SETUP,
        onResize: (allowed) => this.queue.resize(allowed),
      },
      logger,
    );
  }

  async connect(ticket: QueueTicket): Promise<Connection> {
    await this.queue.take(ticket);
    try {
      const client = await this.#connections.acquire();
      const release: Connection['release'] = async (failure) => {
        const isBroken = failure !== undefined && !(await recovers(client, failure));
        this.#connections.release(client, isBroken);
        this.queue.give(ticket.tenant);
      };
      return { client, release };
    } catch (error) {
      this.queue.give(ticket.tenant);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#connections.close();
  }
}
