import type { Database } from '../database/database.ts';
import { ApiError } from '../errors.ts';
import type { Logger } from '../logger.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { reading } from './logs.ts';
import type { StreamReader } from './stream-reader.ts';

export interface LoggedEvent {
  name: string;
  /** Its place in its stream, from 1. Clients know it as `event_cursor`. */
  number: number;
  data: Record<string, unknown>;
}

/** Something of the moment, such as typing. It is not logged, and may be lost. */
export interface Signal {
  name: string;
  data: Record<string, unknown>;
  /** The request id of a connection that needs no telling. */
  except?: string;
}

export interface Sink {
  event: (event: LoggedEvent) => void;
  signal?: (signal: Signal) => void;
  /** Nothing follows this. */
  end: (error: ApiError) => void;
  /** It wants no further page for now. */
  isBusy?: () => boolean;
}

export interface Follower {
  reader: StreamReader;
  sink: Sink;
  /** The number of the last event that it was given. */
  position: number;
  /** When it began to follow, by `performance.now`. An older event is a replay. */
  since: number;
}

interface Page {
  verdicts: ('allowed' | 'denied' | 'stale')[];
  head: number | null;
  events: (LoggedEvent & { age_seconds: number })[];
  /**
   * Of an app's table. For each reader, a letter an event: c for its content, i for its ids, - for
   * nothing, and g for the content of a row that is gone.
   */
  sights?: (string | null)[];
}

const MAX_WAITING_SIGNALS = 2000;
const LOOK_AT_BUSY_FOLLOWERS_MS = 20;

export function cursorExpired(): ApiError {
  return new ApiError(
    'CURSOR_EXPIRED',
    'The events after this cursor are no longer kept: the log holds 7 days. Follow with no cursor, and read the present state by REST',
  );
}

/**
 * One stream's followers on this server. Replay and live delivery are the same thing: each follower
 * has a position, and is given what the log has after it, if Postgres says that it may have it.
 */
export class Stream {
  readonly followers = new Set<Follower>();
  readonly #id: string;
  readonly #database: Database;
  readonly #notFound: () => ApiError;
  readonly #logger: Logger;
  readonly #metrics: Metrics | undefined;
  readonly #followedSince = performance.now();
  #newestRead = 0;
  readonly #signals: Signal[] = [];
  readonly #deferred = new Set<Follower>();
  #isWanted = false;
  #isRunning = false;

  constructor(
    id: string,
    database: Database,
    logger: Logger,
    metrics: Metrics | undefined,
    notFound: () => ApiError,
  ) {
    this.#notFound = notFound;
    this.#metrics = metrics;
    this.#id = id;
    this.#database = database;
    this.#logger = logger;
  }

  signal(signal: Signal): void {
    if (this.#signals.length < MAX_WAITING_SIGNALS) this.#signals.push(signal);
    this.wake();
  }

  /** Calls that come while it is reading are all met by one more round. */
  wake(): void {
    this.#isWanted = true;
    if (!this.#isRunning) void this.#run();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    try {
      while (this.#isWanted) {
        this.#isWanted = false;
        const signals = this.#signals.splice(0);
        const ready = [...this.followers].filter((follower) => this.#isReadyOrDeferred(follower));
        const groups = [...Map.groupBy(ready, ({ position }) => position)].sort(
          ([a], [b]) => b - a,
        );
        for (const [position, group] of groups) await this.#serve(position, group, signals);
      }
    } catch (err) {
      // The hub's next look at the heads wakes it again.
      this.#logger.warn({ err }, 'Events could not be read');
    }
    this.#isRunning = false;
  }

  async #serve(position: number, group: Follower[], signals: Signal[]): Promise<void> {
    const readers = JSON.stringify(group.map(({ reader }) => reader.identity));
    const askedAt = performance.now();
    const [found] = await this.#database.unscoped<Page>(reading(this.#id, position, readers));
    const page = found && { ...found, askedAt };
    if (page) this.#measureLag(page);
    for (const [index, follower] of group.entries()) {
      if (!page || !this.followers.has(follower)) continue;
      const verdict = page.verdicts[index];
      if (verdict === 'allowed') this.#give(follower, page, page.sights?.[index], signals);
      else if (verdict === 'denied') follower.sink.end(this.#notFound());
      else void follower.reader.refresh().then(() => this.#defer(follower));
    }
  }

  /** An event that is older than its followers, or is read again, is a replay and not late. */
  #measureLag({ events }: Page): void {
    const followedSeconds = (performance.now() - this.#followedSince) / 1000;
    for (const { number, age_seconds } of events) {
      if (number > this.#newestRead && age_seconds < followedSeconds)
        this.#metrics?.eventLag.observe(age_seconds);
      this.#newestRead = Math.max(this.#newestRead, number);
    }
  }

  #give(
    follower: Follower,
    { head, events, askedAt }: Page & { askedAt: number },
    sights: string | null | undefined,
    signals: Signal[],
  ): void {
    const { reader, sink } = follower;
    const isBehind = (): boolean => follower.position < (head ?? 0);
    if (isBehind() && events.length === 0) return sink.end(cursorExpired());
    for (const [index, event] of events.entries()) {
      if (event.number !== follower.position + 1) return sink.end(cursorExpired());
      if (!reader.isReady()) return this.#defer(follower);
      follower.position = event.number;
      const sight = sights === undefined ? 'c' : sights?.[index];
      const isLive = askedAt - event.age_seconds * 1000 > follower.since;
      if (sight === 'c' || (sight === 'g' && isLive)) sink.event(event);
      else if (sight === 'i' || sight === 'g')
        sink.event({ ...event, data: { id: event.data.id } });
    }
    if (isBehind()) this.#isWanted = true;
    for (const signal of signals) {
      if (signal.except !== reader.requestInfo.requestId && reader.isReady()) sink.signal?.(signal);
    }
  }

  #isReadyOrDeferred(follower: Follower): boolean {
    if (follower.reader.isReady() && !follower.sink.isBusy?.()) return true;
    this.#defer(follower);
    return false;
  }

  /** Postgres is not asked again for this follower until it can take something. */
  #defer(follower: Follower): void {
    if (this.#deferred.size === 0)
      setTimeout(() => this.#lookAtDeferred(), LOOK_AT_BUSY_FOLLOWERS_MS);
    this.#deferred.add(follower);
  }

  #lookAtDeferred(): void {
    const waiting = [...this.#deferred].filter((one) => this.followers.has(one));
    this.#deferred.clear();
    if (waiting.filter((one) => this.#isReadyOrDeferred(one)).length > 0) this.wake();
  }
}
