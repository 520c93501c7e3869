import type { Config } from '../config.ts';
import type { Logger } from '../logger.ts';
import { StartupError } from '../startup-error.ts';
import { constraintKey, CONSTRAINTS, type Constraint, type ConstraintRow } from './constraints.ts';
import { Deadlock, DISK_FULL, translateError } from './errors.ts';
import type { FairQueue, QueueTicket } from './fair-queue.ts';
import { REQUEST_ROLE, RequestPool, UNSAFE_CONNECTION, type PoolOptions } from './pool.ts';
import { ConnectionFailure, Primary } from './primary.ts';
import { ReadBatcher } from './read-batcher.ts';
import { sql } from './sql.ts';
import { Transaction, type Backend, type Scope, type Statement } from './transaction.ts';

/** The database as one caller sees it. The transaction opens with the first statement. */
export interface Db {
  query: <Row = unknown>(statement: Statement) => Promise<Row[]>;
}

/** A `Db` for the code that knows which statement is the transaction's last. */
export interface CommittableDb extends Db {
  /**
   * Sends the last statement and, to save a round trip, the commit with it. So a throw after this
   * call may undo nothing: check everything first. The commit is left for later when more must
   * join the transaction, such as the answer that an `Idempotency-Key` stores.
   */
  queryAndMayCommit: Db['query'];
}

/** For work that is one part of a larger transaction, and so must not commit it. */
export const withoutCommit = ({ query }: Db): CommittableDb => ({
  query,
  queryAndMayCommit: query,
});

/** Runs `work` in one transaction, in a scope that is already chosen. */
export type InScope = <Result>(work: (db: CommittableDb) => Promise<Result>) => Promise<Result>;

export interface ScopeOptions {
  readOnly: boolean;
  /** Its statements get a deletion's time. */
  isDeletion?: boolean;
}

const DEADLOCK_ATTEMPTS = 3;
const PROBE_DISK_EVERY_MS = 2000;
const DISK_STAYS_FULL_MS = 5000;
const OWN_WORK: QueueTicket = { tenant: 'server', isNewWork: false };

/** For finding out who is calling. Strangers cannot crowd out the customers who are known. */
export const STRANGERS: QueueTicket = { tenant: 'strangers', isNewWork: true, isAnonymous: true };
export const PROBES: QueueTicket = { tenant: 'probes', isNewWork: true, isAnonymous: true };

/** Where requests connect: to the pooler, if there is one. Jobs connect there too, with half as many. */
export function poolOptions(config: Config, direct: Primary): PoolOptions {
  const { DATABASE_POOLER_URL: poolerUrl } = config;
  return {
    primary: poolerUrl ? new Primary(poolerUrl, 'DATABASE_POOLER_URL') : direct,
    size: config.LVNG_POOL_SIZE,
    waitMs: config.LVNG_POOL_WAIT_MS,
    isPooler: poolerUrl !== undefined,
  };
}

export class Database {
  readonly #pool: RequestPool;
  readonly #constraints = new Map<string, Constraint>();
  readonly #backend: Backend;
  #diskProbedAt = -Infinity;
  #diskFullAt = -Infinity;

  constructor(options: PoolOptions, logger: Logger) {
    this.#pool = new RequestPool(options, logger);
    this.#backend = {
      pool: this.#pool,
      readBatcher: new ReadBatcher(this.#pool),
      translate: (error) => {
        if ((error as { code?: string }).code === DISK_FULL) this.#diskFullAt = performance.now();
        return translateError(error, this.#constraints);
      },
    };
  }

  get queue(): FairQueue {
    return this.#pool.queue;
  }

  /** True for a few seconds after Postgres has refused a write for lack of space. */
  get isDiskFull(): boolean {
    return performance.now() - this.#diskFullAt < DISK_STAYS_FULL_MS;
  }

  /** Rejects when the disk is full. Anyone may ask for readiness, so most calls skip the write. */
  async probeDisk(): Promise<void> {
    if (performance.now() - this.#diskProbedAt < PROBE_DISK_EVERY_MS) return;
    this.#diskProbedAt = performance.now();
    await this.unscoped(sql`select lvng_private.probe_disk()`, PROBES);
  }

  /** Call once, after the migrations. Throws a `StartupError` when requests could not run safely. */
  async open(): Promise<void> {
    await this.#requireSafeLogin();
    for (const row of await this.unscoped<ConstraintRow>(CONSTRAINTS))
      this.#constraints.set(constraintKey(row), row);
  }

  /** For a transport that brings its own SQL. It must commit or roll back. Features use `inScope`. */
  begin(scope: Scope, options: ScopeOptions): Transaction {
    const ticket = { tenant: scope.tenant, isNewWork: !scope.isJob && !scope.isConfirmed };
    return new Transaction(this.#backend, { ticket, scope, ...options });
  }

  /** Runs `work` in one transaction, which commits when it returns and rolls back when it throws. */
  async inScope<Result>(
    scope: Scope,
    options: ScopeOptions,
    work: (db: CommittableDb) => Promise<Result>,
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      let transaction: Transaction | undefined;
      const current = (): Transaction => (transaction ??= this.begin(scope, options));
      const query = async <Row>(statement: Statement): Promise<Row[]> =>
        (await current().send(statement)).rows as Row[];
      const queryAndMayCommit = async <Row>(statement: Statement): Promise<Row[]> =>
        (await Promise.all([query<Row>(statement), current().commit()]))[0];

      try {
        const result = await work({ query, queryAndMayCommit });
        // Also when `work` asked nothing: entering is what checks the credential.
        await current().commit();
        return result;
      } catch (error) {
        await transaction?.rollback();
        if (!(error instanceof Deadlock) || attempt === DEADLOCK_ATTEMPTS) throw error;
      }
    }
  }

  /** With no scope every table is empty. This is for the definer functions that need no caller. */
  async unscoped<Row = unknown>(
    statement: Statement,
    ticket: QueueTicket = OWN_WORK,
  ): Promise<Row[]> {
    const transaction = new Transaction(this.#backend, { ticket, readOnly: false });
    const [{ rows }] = await Promise.all([transaction.send(statement), transaction.commit()]);
    return rows as Row[];
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  async #requireSafeLogin(): Promise<void> {
    const { isPooler } = this.#pool;
    const fix = isPooler
      ? `DATABASE_POOLER_URL must log in as ${REQUEST_ROLE}, which needs a password: ALTER ROLE ${REQUEST_ROLE} LOGIN PASSWORD '…';`
      : 'Check DATABASE_URL, and run lvng doctor.';
    const [login] = await this.unscoped<{ name: string }>(sql`select session_user as name`).catch(
      (error: Error) => {
        const cause = (error.cause ?? error) as Error;
        if (cause instanceof ConnectionFailure && (!isPooler || cause.kind !== 'unreachable'))
          throw cause;
        if ('code' in cause && cause.code === UNSAFE_CONNECTION)
          throw new StartupError(
            isPooler && cause.message.includes('ran as') ? fix : cause.message,
          );
        throw new StartupError(`${cause.message.replace(/\.?$/, '.')} ${fix}`);
      },
    );
    if (isPooler && login?.name !== REQUEST_ROLE) throw new StartupError(fix);
  }
}
