// A pool that works with the connections that can be had. pg's own pool cannot choose a host, change
// its size or drop its idle connections, and it fails a caller whose new connection is refused.
//
// Here a caller takes whichever connection comes first, a released one or a new one. When the database
// is full, every pool gives up a third of its connections, so that other pools and other servers get
// theirs. That costs some speed for half a minute, and spares failures.
// Invariant: a pool keeps its `min` connections open, so work that has begun can always finish.
import type pg from 'pg';
import type { Logger } from '../logger.ts';
import { ConnectionFailure, cut, isFull, type Primary } from './primary.ts';

const WAIT_MS = 10_000;
const IDLE_MS = 10_000;
const TIDY_EVERY_MS = 1000;
const PAUSE_AFTER_FAILURE_MS = 250;
const SHRINK_TO = 2 / 3;
/** Connections that were opening together are refused together, and that counts once. */
const SHRINK_AT_MOST_EVERY_MS = 1000;
const STAY_SMALL_MS = 30_000;

export interface ConnectionPoolOptions {
  primary: Primary;
  min: number;
  max: number;
  client: pg.ClientConfig;
  /** SQL that each session begins with. */
  setUp?: string;
  /** Called with the number of connections that the pool now allows itself. */
  onResize?: (size: number) => void;
}

interface Waiter extends PromiseWithResolvers<pg.Client> {
  timer: NodeJS.Timeout;
}

export class ConnectionPool {
  readonly #options: ConnectionPoolOptions;
  readonly #logger: Logger;
  readonly #open = new Set<pg.Client>();
  /** The latest is used first, so that those which are not needed grow old. */
  #idle: { client: pg.Client; since: number }[] = [];
  readonly #waiters = new Set<Waiter>();
  readonly #tidying: NodeJS.Timeout;
  #size: number;
  #opening = 0;
  #shrunkAt = -Infinity;
  #pause: NodeJS.Timeout | undefined;
  #lastFailure: unknown;
  #closing: PromiseWithResolvers<void> | undefined;

  constructor(options: ConnectionPoolOptions, logger: Logger) {
    this.#options = options;
    this.#logger = logger;
    this.#size = options.max;
    this.#tidying = setInterval(() => this.#tidy(), TIDY_EVERY_MS).unref();
    options.primary.on('moved', this.#cutAll).on('full', this.#shrink);
  }

  acquire(): Promise<pg.Client> {
    if (this.#closing) return Promise.reject(new Error('The pool is closed'));
    const idle = this.#idle.pop();
    if (idle) return Promise.resolve(idle.client);

    const giveUp = (): void =>
      this.#dequeue(waiter).reject(
        this.#lastFailure ?? new ConnectionFailure('full', 'No connection came free.'),
      );
    const waiter = { timer: setTimeout(giveUp, WAIT_MS), ...Promise.withResolvers<pg.Client>() };
    this.#waiters.add(waiter);
    this.#grow();
    return waiter.promise;
  }

  /** A broken connection is one whose state is unknown. */
  release(client: pg.Client, isBroken = false): void {
    if (!this.#open.has(client)) return;
    if (isBroken) return this.#remove(client, cut);
    const [waiter] = this.#waiters;
    if (this.#open.size > this.#size || (this.#closing && !waiter)) this.#remove(client);
    else if (waiter) this.#dequeue(waiter).resolve(client);
    else this.#idle.push({ client, since: performance.now() });
  }

  /** Resolves once the connections that are in use have been released. */
  close(): Promise<void> {
    this.#closing ??= Promise.withResolvers();
    clearInterval(this.#tidying);
    this.#options.primary.off('moved', this.#cutAll).off('full', this.#shrink);
    for (const { client } of this.#idle) this.#remove(client);
    if (this.#open.size === 0) this.#closing.resolve();
    return this.#closing.promise;
  }

  #grow(): void {
    const isWanted = (): boolean =>
      this.#opening < this.#waiters.size && this.#open.size + this.#opening < this.#size;
    while (!this.#pause && isWanted()) void this.#openOne();
  }

  async #openOne(): Promise<void> {
    const { primary, client: config, setUp, min } = this.#options;
    this.#opening++;
    try {
      const client = await primary.connect(config, setUp);
      client.on('error', (err) => this.#lose(client, err));
      this.#lastFailure = undefined;
      this.#open.add(client);
      this.release(client);
    } catch (error) {
      this.#lastFailure = error;
      const [waiter] = this.#waiters;
      if (isFull(error) || this.#open.size >= min) this.#pauseGrowing();
      else if (waiter) this.#dequeue(waiter).reject(error);
    }
    this.#opening--;
    this.#grow();
  }

  #pauseGrowing(): void {
    this.#pause ??= setTimeout(() => {
      this.#pause = undefined;
      this.#grow();
    }, PAUSE_AFTER_FAILURE_MS);
  }

  readonly #shrink = (): void => {
    if (performance.now() - this.#shrunkAt < SHRINK_AT_MOST_EVERY_MS) return;
    this.#shrunkAt = performance.now();
    this.#resize(Math.max(Math.floor(this.#open.size * SHRINK_TO), this.#options.min));
    this.#tidy();
  };

  readonly #cutAll = (): void => {
    for (const client of this.#open) this.#remove(client, cut);
  };

  #tidy(): void {
    const { min, max } = this.#options;
    const now = performance.now();
    for (const { client, since } of this.#idle)
      if (this.#open.size > (now - since > IDLE_MS ? min : this.#size)) this.#remove(client);
    if (this.#size < max && now - this.#shrunkAt > STAY_SMALL_MS) this.#resize(max);
  }

  #resize(size: number): void {
    this.#size = size;
    this.#options.onResize?.(size);
    this.#grow();
  }

  #lose(client: pg.Client, err: Error): void {
    if (this.#idle.some((idle) => idle.client === client))
      this.#logger.warn({ err }, 'An idle database connection was lost');
    this.#remove(client, cut);
  }

  #remove(client: pg.Client, end = (ending: pg.Client): void => void ending.end()): void {
    if (!this.#open.delete(client)) return;
    this.#idle = this.#idle.filter((idle) => idle.client !== client);
    end(client);
    if (this.#open.size === 0) this.#closing?.resolve();
    this.#grow();
  }

  #dequeue(waiter: Waiter): Waiter {
    clearTimeout(waiter.timer);
    this.#waiters.delete(waiter);
    return waiter;
  }
}
