// Every connection to Postgres is opened here. A URL may list several hosts, and a name may come to
// lead to another machine, so each new connection looks for the server that takes writes.
//
// A former primary can stay up and keep its connections. Whoever finds that it has become read-only,
// or reaches a different server, causes `moved`, and all earlier connections are then closed.
// Invariant: a connection that `connect` returns was writable at that moment.
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { StartupError } from '../startup-error.ts';
import { NO_TLS_ON_SERVER, tlsChoices, tlsFix, withoutTlsParameters, type Tls } from './tls.ts';
import { splitByHost } from './url.ts';

/** A host that sleeps when idle may take seconds to wake. With several, the next must get its turn. */
const TIMEOUT_MS = { oneHost: 10_000, severalHosts: 3000 };
const WAIT_FOR_ROOM_MS = 30_000;
const TRY_AGAIN_AFTER_MS = 250;

/** The refusals of Supavisor and PgBouncer, which have no SQLSTATE of their own. */
const POOLER_IS_FULL = /max ?client|max_client_conn|EMAXCONN|no connection to spare/i;

export const IS_READ_ONLY =
  "pg_is_in_recovery() or current_setting('default_transaction_read_only')::boolean";

/** Its message names the fix, for the operator. */
export class ConnectionFailure extends StartupError {
  readonly kind: 'full' | 'read-only' | 'unreachable';

  constructor(kind: ConnectionFailure['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

export const isFull = (error: unknown): boolean =>
  error instanceof ConnectionFailure && error.kind === 'full';

/** Closes it now. `end` would wait for a server that may never answer. */
export function cut(client: pg.Client): void {
  client.connection.stream.destroy();
}

export interface Endpoint {
  host: string;
  connectionString: string;
  ssl: Tls;
}

interface Events {
  /** Connections from before now may lead to a server that is no longer the primary. */
  moved: [];
  /** The database, or its pooler, has no connection to spare. It is hearsay when another server said so. */
  full: [{ isHearsay: boolean }];
}

export class Primary extends EventEmitter<Events> {
  readonly #setting: string;
  /** The host that answered last comes first. */
  #hosts: URL[];
  #endpoint: Endpoint | undefined;
  /** The start time of the server that answered last, which tells one server from another. */
  #identity: string | undefined;

  /** `setting` names the URL in messages. */
  constructor(url: string, setting = 'DATABASE_URL') {
    super();
    this.#hosts = splitByHost(url);
    this.#setting = setting;
  }

  /** Where and how the latest connection was made. */
  get endpoint(): Endpoint | undefined {
    return this.#endpoint;
  }

  /** Throws a `ConnectionFailure`. `setUp` is SQL that the session begins with. */
  async connect(config: pg.ClientConfig, setUp = ''): Promise<pg.Client> {
    const failures: ConnectionFailure[] = [];
    for (const host of this.#hosts) {
      try {
        const client = await this.#connectTo(host, config, setUp);
        this.#hosts = [host, ...this.#hosts.filter((other) => other !== host)];
        return client;
      } catch (error) {
        if (!(error instanceof ConnectionFailure)) throw error;
        failures.push(error);
      }
    }
    const { kind = 'unreachable' } = failures.find(isFull) ?? failures[0] ?? {};
    if (kind === 'full') this.emit('full', { isHearsay: false });
    throw new ConnectionFailure(kind, failures.map(({ message }) => message).join('\n'));
  }

  /** The same, but waits for other processes to close a connection when there is none to spare. */
  async connectPatiently(config: pg.ClientConfig, setUp = ''): Promise<pg.Client> {
    const deadline = performance.now() + WAIT_FOR_ROOM_MS;
    for (;;) {
      try {
        return await this.connect(config, setUp);
      } catch (error) {
        if (!isFull(error) || performance.now() > deadline) throw error;
        await sleep(TRY_AGAIN_AFTER_MS);
      }
    }
  }

  async #connectTo(host: URL, config: pg.ClientConfig, setUp: string): Promise<pg.Client> {
    const connectionString = withoutTlsParameters(host);
    const choices = tlsChoices(host, this.#setting);
    // Asking a server without TLS again would cost every connection a second one.
    if (this.#endpoint?.connectionString === connectionString && !this.#endpoint.ssl)
      choices.reverse();

    let failure: ConnectionFailure | undefined;
    for (const ssl of choices) {
      const client = new pg.Client({ ...config, connectionString, ssl, keepAlive: true });
      try {
        await this.#open(client, setUp);
        this.#endpoint = { host: client.host, connectionString, ssl };
        return client;
      } catch (thrown) {
        cut(client);
        const error = thrown as NodeJS.ErrnoException;
        if (error.message !== NO_TLS_ON_SERVER || choices.length === 1)
          failure = this.#explain(error, client);
        if (!mayBeAboutTls(error)) break;
      }
    }
    throw failure;
  }

  async #open(client: pg.Client, setUp: string): Promise<void> {
    // The query in flight is rejected too; with no listener, the event would end the process.
    client.on('error', () => {});
    let silence = 'it does not answer';
    const timer = setTimeout(
      () => client.connection.stream.destroy(new Error(silence)),
      this.#hosts.length > 1 ? TIMEOUT_MS.severalHosts : TIMEOUT_MS.oneHost,
    );
    try {
      await client.connect();
      // PgBouncer lets a client in, and holds its first statement back until a server is free.
      silence = 'its pooler has no connection to spare';
      // Cut in the middle of a transaction, the connection makes a pooler discard its own as well.
      const [, { rows }] = (await client.query(
        `begin; select ${IS_READ_ONLY} as is_read_only, extract(epoch from pg_postmaster_start_time())::text as identity`,
      )) as unknown as [unknown, pg.QueryResult<{ is_read_only: boolean; identity: string }>];
      if (rows[0]?.is_read_only) {
        throw new ConnectionFailure(
          'read-only',
          `The database at ${addressOf(client)} is read-only. Point ${this.#setting} at the primary, or list every host in it; a full disk or default_transaction_read_only also causes this.`,
        );
      }
      await client.query(`commit; ${setUp}`);
      const earlier = this.#identity;
      this.#identity = rows[0]?.identity;
      if (earlier !== undefined && earlier !== this.#identity) this.emit('moved');
    } finally {
      clearTimeout(timer);
    }
  }

  #explain(error: NodeJS.ErrnoException, client: pg.Client): ConnectionFailure {
    if (error instanceof ConnectionFailure) return error;
    const problem = `Cannot connect to the database at ${addressOf(client)} (${error.message || error.code}).`;
    if (error.code === '53300' || POOLER_IS_FULL.test(error.message)) {
      return new ConnectionFailure(
        'full',
        `${problem} Allow more connections, or lower LVNG_POOL_SIZE: docs/deployment.md has the sum.`,
      );
    }
    const fix =
      tlsFix(error, this.#setting) ??
      `Check that Postgres is running, and the host, user, password and database in ${this.#setting}.`;
    return new ConnectionFailure('unreachable', `${problem} ${fix}`);
  }
}

const addressOf = ({ host, port }: pg.Client): string => `${host}:${port}`;

/** The server has no TLS, the handshake failed, or pg_hba.conf wants the other kind of connection. */
function mayBeAboutTls({ code = '', message }: NodeJS.ErrnoException): boolean {
  return code === '28000' || /SSL|TLS/.test(code + message);
}
