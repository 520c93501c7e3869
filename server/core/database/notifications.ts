import { EventEmitter } from 'node:events';
import pg from 'pg';
import type { Logger } from '../logger.ts';
import { REQUEST_ROLE } from './pool.ts';

const CHANNELS = ['lvng_stream', 'lvng_access', 'lvng_signal', 'lvng_identity'] as const;
const CHECK_EVERY_MS = 1000;
const SILENT_AFTER_MS = 5000;

type Channel = (typeof CHANNELS)[number];

/** Postgres's NOTIFY, on one connection that mends itself. What is sent while it is down is lost. */
export class Notifications extends EventEmitter<Record<Channel, [payload: string]>> {
  readonly #databaseUrl: string;
  readonly #logger: Logger;
  #client: pg.Client | undefined;
  #listeningSince = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(databaseUrl: string, logger: Logger) {
    super();
    this.#databaseUrl = databaseUrl;
    this.#logger = logger;
  }

  async start(): Promise<void> {
    await this.#connect();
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
    if (payloads.length === 0) return;
    this.#client
      ?.query('select pg_notify($1, payload) from unnest($2::text[]) payload', [channel, payloads])
      .catch(() => {});
  }

  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    // After what was published last.
    await this.#client?.query('select').catch(() => {});
    this.#drop();
  }

  async #connect(): Promise<void> {
    const client = new pg.Client({
      connectionString: this.#databaseUrl,
      application_name: 'lvng listener',
      pipeline: true,
      connectionTimeoutMillis: SILENT_AFTER_MS,
      query_timeout: SILENT_AFTER_MS,
    });
    this.#client = client;
    client.on('error', () => {});
    client.on('notification', ({ channel, payload }) =>
      this.emit(channel as Channel, payload ?? ''),
    );
    await client.connect();
    await client.query(
      `set role ${REQUEST_ROLE}; ${CHANNELS.map((name) => `listen ${name}`).join('; ')}`,
    );
    this.#listeningSince = Date.now();
  }

  /** A connection can die with no word, so it is asked. */
  async #check(): Promise<void> {
    const wasConnected = this.#client !== undefined;
    try {
      await (this.#client?.query('select') ?? this.#connect());
    } catch (err) {
      if (wasConnected && this.#timer)
        this.#logger.warn({ err }, 'The listening connection was lost');
      this.#drop();
    }
    this.#timer?.refresh();
  }

  #drop(): void {
    const client = this.#client;
    this.#client = undefined;
    this.#listeningSince = Infinity;
    client?.end().catch(() => {});
    client?.connection.stream.destroy();
  }
}
