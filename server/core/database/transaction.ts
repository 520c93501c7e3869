import type pg from 'pg';
import type { Sql } from './sql.ts';

/** Who a transaction acts as. */
export interface Scope {
  /** Its first statement: raises unless the identity is live, and sets what policies read. */
  readonly enter: Sql;
  /** Set once Postgres has accepted `enter`. */
  isConfirmed: boolean;
}

export interface Statement extends Pick<Sql, 'text' | 'values'> {
  /** Its text may never come again, so it is not worth a name. */
  isAdHoc?: boolean;
}

const MAX_PREPARED_STATEMENTS = 1000;
const statementNames = new Map<string, string>();

/** Each distinct text is parsed and planned once a connection. The cap bounds Postgres's memory. */
export function prepared({ text, values, isAdHoc }: Statement): pg.QueryConfig {
  if (isAdHoc) return { text, values };
  let name = statementNames.get(text);
  if (!name && statementNames.size < MAX_PREPARED_STATEMENTS) {
    name = `lvng_${statementNames.size}`;
    statementNames.set(text, name);
  }
  return { name, text, values };
}

const ignore = (): void => {};

/**
 * One transaction on one connection. Nothing waits for the statement before it: whatever is sent
 * in one turn of the event loop leaves in one write, so begin, enter, a query and commit can be a
 * single round trip.
 */
export class Transaction {
  readonly #client: Promise<pg.PoolClient>;
  readonly #translate: (error: unknown) => Error;
  #isCorked = false;
  #failure: Error | undefined;
  #ended: Promise<void> | undefined;

  constructor(
    pool: pg.Pool,
    translate: (error: unknown) => Error,
    scope: Scope,
    readOnly: boolean,
  ) {
    this.#client = pool.connect();
    this.#translate = translate;
    this.send({ text: readOnly ? 'begin read only' : 'begin' }).catch(ignore);
    this.send(prepared(scope.enter)).then(() => (scope.isConfirmed = true), ignore);
  }

  /** After a failure, every later statement is rejected with that first failure. */
  async send(query: pg.QueryConfig): Promise<pg.QueryResult> {
    // By now the connection may be in another tenant's transaction.
    if (this.#ended) throw this.#failure ?? new Error('The transaction has ended');
    try {
      const client = await this.#client;
      this.#batchWrites(client);
      return await client.query(query);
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
    this.#ended ??= this.send({ text })
      .then(
        async () => (await this.#client).release(),
        // The connection's state is unknown, so it is closed.
        async () => (await this.#client).release(true),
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
