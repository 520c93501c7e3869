import type pg from 'pg';
import { parserOf } from './values.ts';

export interface Result {
  rows: unknown[];
  rowCount: number;
}

export interface Outgoing {
  text: string;
  /** As Postgres takes them. */
  values: (string | Buffer | null)[];
  /** With none, it is parsed and planned anew. */
  name: string | undefined;
  rowMode: 'array' | undefined;
}

interface Column {
  name: string;
  parse: (text: string) => unknown;
}

/** For each connection, the columns of each statement that it has prepared. */
const preparedOn = new WeakMap<pg.Connection, Map<string | undefined, Column[]>>();

/**
 * Statements that leave in one write and share one Sync, so that Postgres answers them in one write
 * too. pg's own queries have a Sync each, and waking up for every answer costs more than a small
 * query does. After a failure Postgres skips the rest. pg calls the `handle` methods.
 */
export class RoundTrip implements pg.Submittable {
  /** Of the statements that have succeeded, in order. */
  readonly results: Result[] = [];
  /** pg reads this, and wraps `callback`. */
  readonly query_timeout: number | undefined;
  callback: (error?: unknown) => void;
  readonly #statements: Outgoing[];
  #prepared = new Map<string | undefined, Column[]>();
  #described: Column[] | undefined;
  #rows: unknown[] = [];

  constructor(
    statements: Outgoing[],
    timeoutMs: number | undefined,
    done: (error?: unknown) => void,
  ) {
    this.#statements = statements;
    this.query_timeout = timeoutMs;
    this.callback = done;
  }

  submit(connection: pg.Connection): void {
    this.#prepared = preparedOn.get(connection) ?? this.#prepared;
    preparedOn.set(connection, this.#prepared);
    connection.stream.cork();
    for (const { name, text, values } of this.#statements) {
      const isNew = !this.#prepared.has(name);
      // It may have been parsed before, and failed after that.
      if (isNew && name) connection.close({ type: 'S', name }, true);
      if (isNew) connection.parse({ name: name ?? '', text, types: [] }, true);
      connection.bind({ statement: name, values }, true);
      if (isNew) connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.#described = fields.map(({ name, dataTypeID }) => ({ name, parse: parserOf(dataTypeID) }));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const inArray = this.#current.rowMode === 'array';
    const row = (inArray ? [] : {}) as Record<string | number, unknown>;
    this.#columns.forEach(({ name, parse }, index) => {
      const text = fields[index];
      row[inArray ? index : name] = typeof text === 'string' ? parse(text) : null;
    });
    this.#rows.push(row);
  }

  /** `text` is a tag such as "UPDATE 3". */
  handleCommandComplete({ text }: { text: string }): void {
    const { name } = this.#current;
    if (name) this.#prepared.set(name, this.#columns);
    this.results.push({
      rows: this.#rows,
      rowCount: Number(text.slice(text.lastIndexOf(' '))) || 0,
    });
    this.#rows = [];
    this.#described = undefined;
  }

  handleError(error: unknown): void {
    // Its plan may be what failed, as after a migration.
    this.#prepared.delete(this.#statements[this.results.length]?.name);
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback();
  }

  get #current(): Outgoing {
    return this.#statements[this.results.length] as Outgoing;
  }

  get #columns(): Column[] {
    return this.#described ?? this.#prepared.get(this.#current.name) ?? [];
  }
}
