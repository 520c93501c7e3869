// One connection to a table's events, which all the lists of that table share: over HTTP/1.1 a browser
// opens only six connections to a server.
import { LvngError } from '../errors.ts';
import { messagesOf } from '../server-sent-events.ts';
import { backoffMs, pause, type Transport } from '../transport.ts';

export type TableRow = { id: string } & Record<string, unknown>;

export interface FeedListener {
  /** From now on no change is missed. What came before has to be read. */
  connected: () => void;
  /** The row holds only its `id` when it was deleted, or may no longer be seen. */
  changed: (row: TableRow) => void;
  interrupted: (error: unknown) => void;
}

/** The server sends a heartbeat every 10 seconds. A network that is cut sends no word. */
const SILENCE_MS = 25_000;
/** With this many doublings, the longest pause between two tries is 4 seconds. */
const MAX_DOUBLINGS = 3;

/** A refusal stays a refusal, while an outage or a rate limit passes. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof LvngError && error.status >= 400 && error.status < 500 && error.status !== 429;

export const pauseAfter = (failures: number, signal: AbortSignal): Promise<void> =>
  pause(backoffMs(Math.min(failures, MAX_DOUBLINGS)), signal).catch(() => {});

export class TableFeed {
  readonly #transport: Transport;
  readonly #path: string;
  readonly #listeners = new Set<FeedListener>();
  #running: AbortController | undefined;
  #isConnected = false;

  constructor(transport: Transport, table: string) {
    this.#transport = transport;
    this.#path = `/api/v2/tables/${encodeURIComponent(table)}/events`;
  }

  /** The feed is connected for as long as it has a listener. Returns what removes this one. */
  listen(listener: FeedListener): () => void {
    this.#listeners.add(listener);
    if (this.#isConnected) listener.connected();
    if (!this.#running) void this.#run((this.#running = new AbortController()).signal);
    return () => {
      if (this.#listeners.delete(listener) && this.#listeners.size === 0) this.#stop();
    };
  }

  #stop(): void {
    this.#running?.abort();
    this.#running = undefined;
    this.#isConnected = false;
  }

  async #run(stopped: AbortSignal): Promise<void> {
    for (let failures = 0; !stopped.aborted; failures++) {
      const error = await this.#follow(stopped).catch((thrown: unknown) => thrown);
      if (stopped.aborted) return;
      if (this.#isConnected) failures = 0;
      this.#isConnected = false;
      if (isRefusal(error)) this.#stop();
      for (const listener of this.#listeners) listener.interrupted(error);
      await pauseAfter(failures, stopped);
    }
  }

  /** An `error` event only ends the stream: a token that has expired may have a successor. */
  async #follow(stopped: AbortSignal): Promise<void> {
    const silence = new AbortController();
    let watchdog: ReturnType<typeof setTimeout> | undefined;
    const restartWatchdog = (): void => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => silence.abort(), SILENCE_MS);
    };
    restartWatchdog();
    try {
      const response = await this.#transport.send(
        { method: 'GET', path: this.#path },
        { signal: AbortSignal.any([stopped, silence.signal]) },
        (answer) => Promise.resolve(answer),
      );
      for await (const { event, data } of messagesOf(response, restartWatchdog)) {
        if (event === 'error' || stopped.aborted) return;
        this.#isConnected = true;
        const { data: row } = JSON.parse(data) as { data?: TableRow };
        for (const listener of this.#listeners) {
          if (row) listener.changed(row);
          else listener.connected();
        }
      }
    } finally {
      clearTimeout(watchdog);
    }
  }
}
