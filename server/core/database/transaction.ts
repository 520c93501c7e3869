import pg from 'pg';
import { currentTraceparent } from '../telemetry/spans.ts';
import type { Standing } from './line.ts';
import {
  DELETION_TIMEOUT_SECONDS,
  STATEMENT_TIMEOUT_SECONDS,
  TRANSACTION_SETUP,
  type Connection,
  type RequestPool,
} from './pool.ts';
import { RoundTrip, type Outgoing, type Result } from './round-trip.ts';
import { sql, type Sql } from './sql.ts';
import { asParameters } from './values.ts';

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
const DELETION_SETUP = sql`
  select set_config('statement_timeout', ${`${DELETION_TIMEOUT_SECONDS}s`}, true),
    set_config('lock_timeout', ${`${STATEMENT_TIMEOUT_SECONDS}s`}, true)`;
const [BEGIN, BEGIN_READ_ONLY, COMMIT, ROLLBACK] = [
  sql`begin`,
  sql`begin read only`,
  sql`commit`,
  sql`rollback`,
];

const MAX_PREPARED_STATEMENTS = 1000;
const statementNames = new Map<string, string>();

/** Each distinct text is parsed and planned once a connection. The cap bounds Postgres's memory. */
function nameOf(text: string): string | undefined {
  if (!statementNames.has(text) && statementNames.size < MAX_PREPARED_STATEMENTS)
    statementNames.set(text, `lvng_${statementNames.size}`);
  return statementNames.get(text);
}

const ignore = (): void => {};

type Waiting = Outgoing & PromiseWithResolvers<Result>;

/**
 * One transaction on one connection. Nothing waits for the statement before it: whatever is sent
 * in one turn of the event loop leaves together, so begin, enter, a query and commit can be a
 * single round trip.
 */
export class Transaction {
  readonly #connection: Promise<Connection>;
  readonly #mayName: boolean;
  readonly #translate: (error: unknown) => Error;
  readonly #timeoutMs: number | undefined;
  readonly #waiting: Waiting[] = [];
  #isSending = false;
  #failure: Error | undefined;
  /** The failure was not Postgres's own refusal, so the connection's state is unknown. */
  #isBroken = false;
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
    this.send(readOnly ? BEGIN_READ_ONLY : BEGIN).catch(ignore);
    if (pool.isPooler) this.send(TRANSACTION_SETUP).catch(ignore);
    if (isDeletion) this.send(DELETION_SETUP).catch(ignore);
    if (!scope) return;
    this.send(scope.enter).then(() => (scope.isConfirmed = true), ignore);
    const traceparent = !readOnly && currentTraceparent();
    if (traceparent)
      this.send(sql`select set_config('lvng.traceparent', ${traceparent}, true)`).catch(ignore);
  }

  /** After a failure, every later statement is rejected with that first failure. */
  send({ text, values, rowMode, isAdHoc }: Statement): Promise<Result> {
    if (this.#failure) return Promise.reject(this.#failure);
    // By now the connection may be in another tenant's transaction.
    if (this.#ended) return Promise.reject(new Error('The transaction has ended'));
    const name = this.#mayName && !isAdHoc ? nameOf(text) : undefined;
    const { promise, resolve, reject } = Promise.withResolvers<Result>();
    try {
      this.#waiting.push({
        text,
        name,
        rowMode,
        values: asParameters(values),
        promise,
        resolve,
        reject,
      });
    } catch (error) {
      this.#isBroken = true;
      return Promise.reject((this.#failure = error as Error));
    }
    if (!this.#isSending) this.#sendSoon();
    return promise;
  }

  /** Rejects when any statement failed, for nothing was then saved. */
  async commit(): Promise<void> {
    await this.#end(COMMIT);
    if (this.#failure) throw this.#failure;
  }

  /** Does nothing once the transaction has ended. */
  rollback(): Promise<void> {
    return this.#end(ROLLBACK);
  }

  #end(statement: Sql): Promise<void> {
    this.#ended ??= this.send(statement)
      .then(ignore, async () => {
        // Postgres has skipped the end, and holds the transaction open.
        if (!this.#isBroken) await (await this.#connection).client.query('rollback');
      })
      .catch(() => (this.#isBroken = true))
      .then(async () => (await this.#connection).release({ isBroken: this.#isBroken }))
      .catch(ignore);
    return this.#ended;
  }

  #sendSoon(): void {
    this.#isSending = true;
    this.#connection.then(
      ({ client }) => process.nextTick(() => this.#sendWaiting(client)),
      (error: unknown) => this.#fail([], error),
    );
  }

  #sendWaiting(client: pg.PoolClient): void {
    const sent = this.#waiting.splice(0);
    if (this.#failure) return this.#fail(sent, this.#failure);
    const trip = new RoundTrip(sent, this.#timeoutMs, (error) => {
      trip.results.forEach((result, index) => sent[index]?.resolve(result));
      this.#isSending = false;
      if (error) this.#fail(sent, error);
      else if (this.#waiting.length > 0) this.#sendSoon();
    });
    client.query(trip);
  }

  #fail(sent: Waiting[], error: unknown): void {
    this.#isBroken = !(error instanceof pg.DatabaseError);
    this.#failure ??= this.#translate(error);
    for (const { reject } of [...sent, ...this.#waiting.splice(0)]) reject(this.#failure);
  }
}
