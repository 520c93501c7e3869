// One transaction on one connection. No statement waits for the answer to the one before it: whatever
// is sent in one turn of the event loop leaves together, so begin, enter, a query and commit can be a
// single round trip. The price is that a handler's first query is sent before its caller is confirmed.
// Invariant: the connection's check and `enter` come first, and Postgres runs nothing after a failure.
import { hash } from 'node:crypto';
import { currentTraceparent } from '../telemetry/spans.ts';
import type { QueueTicket } from './fair-queue.ts';
import {
  DELETION_TIMEOUT_SECONDS,
  STATEMENT_TIMEOUT_SECONDS,
  TRANSACTION_SETUP,
  type Connection,
  type RequestPool,
} from './pool.ts';
import { roundTrip, type Outgoing, type Result } from './round-trip.ts';
import type { ReadBatcher } from './read-batcher.ts';
import { sql, type Sql } from './sql.ts';
import { asParameters } from './values.ts';

/** Who a transaction acts as. */
export interface Scope {
  /** The statement that opens it: raises unless the identity is live, and sets what policies read. */
  readonly enter: Sql;
  /** Set once Postgres has accepted `enter`. */
  isConfirmed: boolean;
  /** Whose share of the connections it uses: a customer's, by its id. */
  readonly tenant: string;
  /** A job is never turned away when the server is busy. A request is, until it is confirmed. */
  readonly isJob?: boolean;
}

export interface Statement extends Pick<Sql, 'text' | 'values'> {
  /** Its text may never come again, so it is not worth a name. */
  isAdHoc?: boolean;
  rowMode?: 'array';
  /** Its bigints are read as text. A statement of this text must always say so. */
  isExact?: boolean;
}

/** What all of a database's transactions have in common. */
export interface Backend {
  pool: RequestPool;
  readBatcher: ReadBatcher;
  translate: (error: unknown) => Error;
}

interface Opening {
  ticket: QueueTicket;
  /** With none, every table is empty. */
  scope?: Scope;
  readOnly: boolean;
  isDeletion?: boolean;
}

// It may work for longer than others, but waits no longer for a lock.
const DELETION_SETUP = sql`
  select set_config('statement_timeout', ${`${DELETION_TIMEOUT_SECONDS}s`}, true),
    set_config('lock_timeout', ${`${STATEMENT_TIMEOUT_SECONDS}s`}, true)`;
// Rules that take a lock and then look must see what was committed while they waited, whatever the
// database's default isolation level is.
const [BEGIN, BEGIN_READ_ONLY, CHECK_CONNECTION, COMMIT, ROLLBACK] = [
  sql`begin isolation level read committed`,
  sql`begin isolation level read committed, read only`,
  sql`select lvng_private.check_connection()`,
  sql`commit`,
  sql`rollback`,
];

const MAX_PREPARED_STATEMENTS = 1000;
const statementNames = new Map<string, string>();

/**
 * Each distinct text is parsed and planned once a connection. The cap bounds Postgres's memory.
 * The name is a digest, so that on a connection that another process has used it means the same.
 */
function nameOf(text: string): string | undefined {
  if (!statementNames.has(text) && statementNames.size < MAX_PREPARED_STATEMENTS)
    statementNames.set(text, `lvng_${hash('sha256', text, 'base64url').slice(0, 22)}`);
  return statementNames.get(text);
}

export class TransactionEnded extends Error {}

const ignore = (): void => {};

type Waiting = Outgoing & { reject: (error: Error) => void };

/** Once all that is ready to run has run. */
async function endOfTick(): Promise<void> {
  await Promise.resolve();
  await new Promise((resolve) => process.nextTick(resolve));
}

export class Transaction {
  readonly #backend: Backend;
  readonly #opening: Opening;
  readonly #waiting: Waiting[] = [];
  #connection: Connection | undefined;
  #sending: Promise<void> | undefined;
  #failure: { cause: unknown; error: Error } | undefined;
  #ended: Promise<void> | undefined;

  constructor(backend: Backend, opening: Opening) {
    const { scope, readOnly, isDeletion } = opening;
    this.#backend = backend;
    this.#opening = opening;
    this.send(readOnly ? BEGIN_READ_ONLY : BEGIN).catch(ignore);
    if (backend.pool.isPooler) this.send(TRANSACTION_SETUP).catch(ignore);
    this.send(CHECK_CONNECTION).catch(ignore);
    if (isDeletion) this.send(DELETION_SETUP).catch(ignore);
    if (!scope) return;
    this.send(scope.enter).then(() => (scope.isConfirmed = true), ignore);
    const traceparent = !readOnly && currentTraceparent();
    if (traceparent)
      this.send(sql`select set_config('lvng.traceparent', ${traceparent}, true)`).catch(ignore);
  }

  /** After a failure, every later statement is rejected with that first failure. */
  send({ text, values, rowMode, isAdHoc, isExact }: Statement): Promise<Result> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    // By now the connection may be in another tenant's transaction.
    if (this.#ended) return Promise.reject(new TransactionEnded('The transaction has ended'));
    const name = isAdHoc || this.#backend.pool.isPooler ? undefined : nameOf(text);
    try {
      const parameters = asParameters(values);
      return new Promise((resolve, reject) => {
        this.#waiting.push({ text, name, rowMode, isExact, values: parameters, resolve, reject });
        this.#sending ??= this.#sendWaiting();
      });
    } catch (cause) {
      // A value that cannot be sent is the code's fault, and no outage.
      this.#failure ??= { cause, error: cause as Error };
      return Promise.reject(this.#fail(cause));
    }
  }

  /** Rejects when any statement failed, for nothing was then saved. */
  async commit(): Promise<void> {
    await (this.#ended ??= this.#end(COMMIT));
    if (this.#failure) throw this.#failure.error;
  }

  /** Does nothing once the transaction has ended. */
  rollback(): Promise<void> {
    return (this.#ended ??= this.#end(ROLLBACK));
  }

  async #end(statement: Sql): Promise<void> {
    this.send(statement).catch(ignore);
    await this.#sending;
    await this.#connection?.release(this.#failure?.cause);
  }

  async #sendWaiting(): Promise<void> {
    const { pool, readBatcher } = this.#backend;
    const { ticket, readOnly, isDeletion } = this.#opening;
    const timeoutMs = isDeletion ? (DELETION_TIMEOUT_SECONDS + 5) * 1000 : undefined;
    let unanswered: Waiting[] = [];
    try {
      while (this.#waiting.length > 0) {
        await endOfTick();
        if (this.#failure) break;
        this.#connection ??= await (readOnly && this.#ended
          ? readBatcher.answerOrConnect(ticket, this.#waiting)
          : pool.connect(ticket));
        unanswered = this.#waiting.splice(0);
        if (this.#connection && unanswered.length > 0)
          await roundTrip(this.#connection.client, unanswered, timeoutMs);
      }
    } catch (cause) {
      this.#fail(cause, unanswered);
    }
    this.#sending = undefined;
  }

  #fail(cause: unknown, unanswered: Waiting[] = []): Error {
    const { error } = (this.#failure ??= { cause, error: this.#backend.translate(cause) });
    for (const { reject } of [...unanswered, ...this.#waiting.splice(0)]) reject(error);
    return error;
  }
}
