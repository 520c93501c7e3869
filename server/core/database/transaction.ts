import type pg from 'pg';
import { currentTraceparent } from '../telemetry/spans.ts';
import type { Standing } from './line.ts';
import {
  DELETION_TIMEOUT_SECONDS,
  STATEMENT_TIMEOUT_SECONDS,
  type Connection,
  type RequestPool,
} from './pool.ts';
import { sql, type Sql } from './sql.ts';

/** Who a transaction acts as. */
export interface Scope {
  /** Its first statement: raises unless the identity is live, and sets what policies read. */
  readonly enter: Sql;
  /** Set once Postgres has accepted `enter`. */
  isConfirmed: boolean;
  /** Whose share of the connections it uses: a customer's, by its id. */
  readonly lane: string;
  /** A job is never turned away when the server is busy. A request is, until it is confirmed. */
  readonly isJob?: boolean;
}

export interface Statement extends Pick<Sql, 'text' | 'values'> {
  /** Its text may never come again, so it is not worth a name. */
  isAdHoc?: boolean;
  rowMode?: 'array';
}

interface Opening {
  standing: Standing;
  /** With none, every table is empty. */
  scope?: Scope;
  readOnly: boolean;
  isDeletion?: boolean;
}

// It may work for longer than others, but waits no longer for a lock.
const DELETION_SETUP = `; set local statement_timeout = '${DELETION_TIMEOUT_SECONDS}s'; set local lock_timeout = '${STATEMENT_TIMEOUT_SECONDS}s'`;

const MAX_PREPARED_STATEMENTS = 1000;
const statementNames = new Map<string, string>();

/** Each distinct text is parsed and planned once a connection. The cap bounds Postgres's memory. */
function nameOf(text: string): string | undefined {
  if (!statementNames.has(text) && statementNames.size < MAX_PREPARED_STATEMENTS)
    statementNames.set(text, `lvng_${statementNames.size}`);
  return statementNames.get(text);
}

const ignore = (): void => {};

/**
 * One transaction on one connection. Nothing waits for the statement before it: whatever is sent
 * in one turn of the event loop leaves in one write, so begin, enter, a query and commit can be a
 * single round trip.
 */
export class Transaction {
  readonly #connection: Promise<Connection>;
  readonly #mayName: boolean;
  readonly #translate: (error: unknown) => Error;
  readonly #timeoutMs: number | undefined;
  #isCorked = false;
  #failure: Error | undefined;
  #ended: Promise<void> | undefined;

  constructor(
    pool: RequestPool,
    translate: (error: unknown) => Error,
    { standing, scope, readOnly, isDeletion }: Opening,
  ) {
    this.#connection = pool.connect(standing);
    this.#mayName = !pool.isPooler;
    this.#translate = translate;
    this.#timeoutMs = isDeletion ? (DELETION_TIMEOUT_SECONDS + 5) * 1000 : undefined;
    const text = pool.beginning(readOnly) + (isDeletion ? DELETION_SETUP : '');
    this.send({ text, values: [], isAdHoc: true }).catch(ignore);
    if (!scope) return;
    this.send(scope.enter).then(() => (scope.isConfirmed = true), ignore);
    const traceparent = !readOnly && currentTraceparent();
    if (traceparent)
      this.send(sql`select set_config('lvng.traceparent', ${traceparent}, true)`).catch(ignore);
  }

  /** After a failure, every later statement is rejected with that first failure. */
  async send({ text, values, rowMode, isAdHoc }: Statement): Promise<pg.QueryResult> {
    // By now the connection may be in another tenant's transaction.
    if (this.#ended) throw this.#failure ?? new Error('The transaction has ended');
    try {
      const { client } = await this.#connection;
      this.#batchWrites(client);
      const name = this.#mayName && !isAdHoc ? nameOf(text) : undefined;
      const query = { name, text, values, rowMode, query_timeout: this.#timeoutMs };
      return await client.query(query as pg.QueryConfig);
    } catch (error) {
      throw (this.#failure ??= this.#translate(error));
    }
  }

  /** Rejects when any statement failed, for Postgres has then rolled back. */
  async commit(): Promise<void> {
    await this.#end('commit');
    if (this.#failure) throw this.#failure;
  }

  /** Does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    await this.#end('rollback');
  }

  #end(text: string): Promise<void> {
    const release = async (isBroken: boolean): Promise<void> =>
      (await this.#connection).release({ isBroken });
    this.#ended ??= this.send({ text, values: [], isAdHoc: true })
      // After a failure here the connection's state is unknown, so it is closed.
      .then(
        () => release(false),
        () => release(true),
      )
      .catch(ignore);
    return this.#ended;
  }

  #batchWrites({ connection }: pg.PoolClient): void {
    if (this.#isCorked) return;
    this.#isCorked = true;
    connection.stream.cork();
    process.nextTick(() => {
      this.#isCorked = false;
      connection.stream.uncork();
    });
  }
}
