// Sends a list of statements in one write with one Sync, so that Postgres answers in one write too.
// pg's own pipeline has a Sync for each query, and waking up for every answer costs more than a small
// query does. The price is that this speaks pg's protocol layer, so pg's version is pinned.
// Invariant: a statement leaves the list when it is answered, so what is left after a failure never ran
// to its end.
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
  rowMode?: 'array';
  isExact?: boolean;
  resolve: (result: Result) => void;
}

interface Column {
  name: string;
  parse: (text: string) => unknown;
}

/** For each connection, the columns of each statement that it has prepared. */
const preparedOn = new WeakMap<pg.Connection, Map<string | undefined, Column[]>>();

/** pg calls the `handle` methods. */
class RoundTrip implements pg.Submittable {
  /** pg reads this, and wraps `callback`. */
  readonly query_timeout: number | undefined;
  callback: (error?: Error) => void;
  readonly #unanswered: Outgoing[];
  #prepared = new Map<string | undefined, Column[]>();
  #described: Column[] | undefined;
  #rows: unknown[] = [];

  constructor(
    unanswered: Outgoing[],
    timeoutMs: number | undefined,
    done: (error?: Error) => void,
  ) {
    this.#unanswered = unanswered;
    this.query_timeout = timeoutMs;
    this.callback = done;
  }

  submit(connection: pg.Connection): void {
    this.#prepared = preparedOn.get(connection) ?? this.#prepared;
    preparedOn.set(connection, this.#prepared);
    connection.stream.cork();
    for (const { name, text, values } of this.#unanswered) {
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
    const { isExact } = this.#current;
    this.#described = fields.map(({ name, dataTypeID }) => ({
      name,
      parse: parserOf(dataTypeID, isExact),
    }));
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
    const { name, resolve } = this.#current;
    if (name) this.#prepared.set(name, this.#columns);
    this.#unanswered.shift();
    resolve({
      rows: this.#rows,
      rowCount: Number(text.slice(text.lastIndexOf(' '))) || 0,
    });
    this.#rows = [];
    this.#described = undefined;
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: '' });
  }

  /** Postgres ignores a Sync while it copies, so the failure needs one of its own. */
  handleCopyInResponse(connection: pg.Connection & { sendCopyFail: (why: string) => void }): void {
    connection.sendCopyFail('COPY is not supported here');
    connection.sync();
  }

  handleCopyData(): void {}

  handleError(error: Error): void {
    // Its plan may be what failed, as after a migration.
    this.#prepared.delete(this.#unanswered[0]?.name);
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback();
  }

  get #current(): Outgoing {
    return this.#unanswered[0] as Outgoing;
  }

  get #columns(): Column[] {
    return this.#described ?? this.#prepared.get(this.#current.name) ?? [];
  }
}

/** After a failure, Postgres skips the remaining statements. */
export function roundTrip(
  client: pg.Client,
  unanswered: Outgoing[],
  timeoutMs?: number,
): Promise<void> {
  return new Promise((resolve, reject) => {
    client.query(
      new RoundTrip(unanswered, timeoutMs, (error) => (error ? reject(error) : resolve())),
    );
  });
}
