import { EventEmitter } from 'node:events';
import type pg from 'pg';
import { FailureLog } from '../failure-log.ts';
import type { Logger } from '../logger.ts';
import { REQUEST_ROLE } from './pool.ts';
import { cut, IS_READ_ONLY, type Primary } from './primary.ts';

const CHANNELS = [
  'lvng_stream',
  'lvng_access',
  'lvng_signal',
  'lvng_identity',
  'lvng_connections',
] as const;
const CHECK_EVERY_MS = 1000;
const SILENT_AFTER_MS = 5000;

const CLIENT = {
  application_name: 'lvng listener',
  pipeline: true,
  query_timeout: SILENT_AFTER_MS,
};
const LISTEN = `set role ${REQUEST_ROLE}; ${CHANNELS.map((name) => `listen ${name}`).join('; ')}`;

type Channel = (typeof CHANNELS)[number];

/**
 * Postgres's NOTIFY, on one connection that mends itself. What is sent while it is down is lost.
 * It is checked each second, so it is also what finds that the primary has moved.
 */
export class Notifications extends EventEmitter<Record<Channel, [payload: string]>> {
  readonly #primary: Primary;
  readonly #logger: Logger;
  readonly #publishing: FailureLog;
  readonly #connecting: FailureLog;
  #client: pg.Client | undefined;
  #listeningSince = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(primary: Primary, logger: Logger) {
    super();
    this.#primary = primary;
    this.#logger = logger;
    this.#publishing = new FailureLog(logger, 'Notifying the servers');
    this.#connecting = new FailureLog(logger, 'Opening the listening connection');
    primary.on('moved', () => this.#drop());
  }

  async start(): Promise<void> {
    this.#listenOn(await this.#primary.connectPatiently(CLIENT, LISTEN));
    this.#timer = setTimeout(() => void this.#check(), CHECK_EVERY_MS);
  }

  get isListening(): boolean {
    return this.#listeningSince < Infinity;
  }

  /** What was sent before that time may have been missed. */
  get listeningSince(): number {
    return this.#listeningSince;
  }

  /** To every server, this one too, in the order of the calls. A payload holds under 8,000 bytes. */
  publish(channel: Channel, payloads: string[]): void {
    if (payloads.length === 0 || !this.#client) return;
    const text = 'select pg_notify($1, payload) from unnest($2::text[]) payload';
    void this.#publishing.watch(this.#client.query(text, [channel, payloads]));
  }

  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    // This is answered after what was published last.
    if (this.#client) await this.#publishing.watch(this.#client.query('select'));
    this.#drop();
  }

  #listenOn(client: pg.Client): void {
    this.#client = client;
    client.on('notification', ({ channel, payload }) =>
      this.emit(channel as Channel, payload ?? ''),
    );
    this.#listeningSince = Date.now();
  }

  /** A connection can die or turn read-only with no word, so it is asked. */
  async #check(): Promise<void> {
    const client = this.#client;
    try {
      const answer = await client?.query(`select where ${IS_READ_ONLY}`);
      if (answer?.rowCount) {
        this.#logger.warn('The database has turned read-only: looking for the primary');
        this.#primary.emit('moved');
      }
    } catch (err) {
      if (this.#timer) this.#logger.warn({ err }, 'The listening connection was lost');
      this.#drop();
    }
    if (!this.#client && this.#timer) await this.#connecting.watch(this.#reconnect());
    this.#timer?.refresh();
  }

  async #reconnect(): Promise<void> {
    this.#listenOn(await this.#primary.connect(CLIENT, LISTEN));
    if (!this.#timer) this.#drop();
  }

  #drop(): void {
    const client = this.#client;
    this.#client = undefined;
    this.#listeningSince = Infinity;
    if (!client) return;
    void client.end();
    cut(client);
  }
}
