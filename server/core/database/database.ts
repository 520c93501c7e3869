import type pg from 'pg';
import type { Logger } from '../logger.ts';
import { StartupError } from '../startup-error.ts';
import { Deadlock, translateError } from './errors.ts';
import { createRequestPool, REQUEST_ROLE } from './pool.ts';
import { sql } from './sql.ts';
import { prepared, Transaction, type Scope, type Statement } from './transaction.ts';

/** The database as one caller sees it. The transaction opens with the first statement. */
export interface Db {
  query: <Row = unknown>(statement: Statement) => Promise<Row[]>;
  /**
   * The last statement. The commit travels with it and saves a round trip, so throwing afterwards
   * undoes nothing.
   */
  finish: <Row = unknown>(statement: Statement) => Promise<Row[]>;
}

/** Runs `work` in one transaction, in a scope that is already chosen. */
export type InScope = <Result>(work: (db: Db) => Promise<Result>) => Promise<Result>;

export interface ScopeOptions {
  readOnly: boolean;
}

const DEADLOCK_ATTEMPTS = 3;

export class Database {
  readonly #pool: pg.Pool;
  readonly #checkMessages = new Map<string, string>();
  readonly #translate = (error: unknown): Error => translateError(error, this.#checkMessages);

  constructor(databaseUrl: string, poolSize: number, logger: Logger) {
    this.#pool = createRequestPool(databaseUrl, poolSize, logger);
  }

  /** Call once, after the migrations. */
  async open(): Promise<void> {
    const unfit = await this.unscoped(
      sql`
      select from pg_roles
      where rolname = current_user and (rolname <> ${REQUEST_ROLE} or rolsuper or rolbypassrls)`,
    ).catch((error: Error) => {
      const { message } = (error.cause ?? error) as Error;
      throw new StartupError(
        `Requests cannot take the role ${REQUEST_ROLE} (${message}). Grant it to the user in DATABASE_URL.`,
      );
    });
    if (unfit.length > 0) {
      throw new StartupError(
        `Requests would bypass row-level security. As a superuser, run: ALTER ROLE ${REQUEST_ROLE} NOSUPERUSER NOBYPASSRLS;`,
      );
    }

    const checks = await this.unscoped<{ name: string; message: string }>(sql`
      select c.conname as name, d.description as message
      from pg_constraint c join pg_description d on d.objoid = c.oid and d.classoid = c.tableoid
      where c.contype = 'c' and c.connamespace::regnamespace::text in ('lvng', 'lvng_private')`);
    for (const { name, message } of checks) this.#checkMessages.set(name, message);
  }

  /** For a door that brings its own SQL. It must commit or roll back. Features use `inScope`. */
  begin(scope: Scope, { readOnly }: ScopeOptions): Transaction {
    return new Transaction(this.#pool, this.#translate, scope, readOnly);
  }

  /** Runs `work` in one transaction, which commits when it returns and rolls back when it throws. */
  async inScope<Result>(
    scope: Scope,
    options: ScopeOptions,
    work: (db: Db) => Promise<Result>,
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      let transaction: Transaction | undefined;
      const current = (): Transaction => (transaction ??= this.begin(scope, options));
      const query = async <Row>(statement: Statement): Promise<Row[]> =>
        (await current().send(prepared(statement))).rows as Row[];
      const finish = async <Row>(statement: Statement): Promise<Row[]> =>
        (await Promise.all([query<Row>(statement), current().commit()]))[0];

      try {
        const result = await work({ query, finish });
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
  async unscoped<Row = unknown>(statement: Statement): Promise<Row[]> {
    try {
      return (await this.#pool.query(prepared(statement))).rows as Row[];
    } catch (error) {
      throw this.#translate(error);
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }
}
