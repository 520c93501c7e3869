// Gives this server's open connections the events of the streams that they follow. A follower is a
// position in the event log. A notification only wakes the stream, which then reads the log as each
// follower. That costs a query for each delivery, and lets the policies decide at that moment.
// Invariant: a follower gets each event that it may see once and in order, even if notifications are lost.
import { EventEmitter, once, setMaxListeners } from 'node:events';
import type { Database } from '../database/database.ts';
import type { Notifications } from '../database/notifications.ts';
import { sql } from '../database/sql.ts';
import { ApiError, invalid, notFound, unavailable } from '../errors.ts';
import { FailureLog } from '../failure-log.ts';
import { DRAIN_TIMEOUT_MS } from '../http/listener.ts';
import type { Logger } from '../logger.ts';
import type { StreamKind } from '../modules/declarations.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { headsOf, isOfTable, locating } from './logs.ts';
import type { StreamReader } from './stream-reader.ts';
import { cursorExpired, Stream, type Follower, type Signal, type Sink } from './stream.ts';

const MAX_STREAMS_A_READER = 1000;
const GATHER_FOR_MS = 5;
// The last second is for telling the client, and for saving what an agent has said so far.
const FINISH_WITHIN_MS = DRAIN_TIMEOUT_MS - 1000;
const CATCH_UP_EVERY_MS = 2000;
const CHECK_READERS_EVERY_MS = 10_000;

interface HubOptions {
  database: Database;
  notifications: Notifications;
  logger: Logger;
  metrics: Metrics | undefined;
  streams: readonly StreamKind[];
}

export class EventHub {
  readonly #database: Database;
  readonly #logger: Logger;
  readonly #metrics: Metrics | undefined;
  readonly #streams = new Map<string, Stream>();
  /** For each reader, what stops each thing that it follows. */
  readonly #readers = new Map<StreamReader, Set<() => void>>();
  readonly #timers: NodeJS.Timeout[];
  readonly #stopping = new AbortController();
  /** By stream, those who wait for its next announcement. */
  readonly #announcements = new EventEmitter().setMaxListeners(0);
  readonly #notifications: Notifications;
  readonly #unannounced = new Set<string>();
  readonly #kindsOfStream: string;
  #isGathering = false;

  constructor({ database, notifications, logger, metrics, streams }: HubOptions) {
    const kinds = streams.map(({ names }) => names[0]).join(' or ');
    this.#kindsOfStream = kinds.charAt(0).toUpperCase() + kinds.slice(1);
    this.#metrics = metrics;
    this.#database = database;
    this.#logger = logger;
    this.#notifications = notifications;
    setMaxListeners(0, this.stopping);
    const checks = new FailureLog(logger, "Checking open connections' credentials");
    const catchingUp = new FailureLog(logger, 'Looking for unannounced events');
    notifications.on('lvng_stream', (id) => {
      this.#streams.get(id)?.wake();
      this.#announcements.emit(`stream ${id}`);
    });
    notifications.on('lvng_access', (userId) => {
      const concerned = [...this.#readers.keys()].filter(({ caller }) => caller.userId === userId);
      void checks.watch(this.#check(concerned));
    });
    // A notification can be lost, so both checks also run on a timer.
    this.#timers = [
      this.#repeat(CATCH_UP_EVERY_MS, () => catchingUp.watch(this.#catchUp())),
      this.#repeat(CHECK_READERS_EVERY_MS, () =>
        checks.watch(this.#check([...this.#readers.keys()])),
      ),
    ];
  }

  get stopping(): AbortSignal {
    return this.#stopping.signal;
  }

  /** For a stream that does not exist, or that the caller may not read. */
  readonly notFound = (streamId = ''): ApiError =>
    notFound(isOfTable(streamId) ? 'Table' : this.#kindsOfStream);

  /** For events that were committed with no notification. Those of a few milliseconds share one statement. */
  announce(streamId: string): void {
    this.#unannounced.add(streamId);
    if (!this.#isGathering) this.#publish();
  }

  /** Resolves when the stream may have something new, after `milliseconds`, or when the server stops. */
  async nextAnnouncement(streamId: string, milliseconds: number): Promise<void> {
    const signal = AbortSignal.any([this.stopping, AbortSignal.timeout(milliseconds)]);
    await once(this.#announcements, `stream ${streamId}`, { signal }).catch(() => {});
  }

  watch(reader: StreamReader): void {
    if (this.stopping.aborted && !reader.isFinite) throw unavailable('The server is stopping');
    const stops = new Set<() => void>();
    this.#readers.set(reader, stops);
    reader.closed.addEventListener('abort', () => {
      for (const stop of stops) stop();
      this.#readers.delete(reader);
    });
  }

  /** Where following would begin: at `after`, or at the newest event. Throws when it cannot. */
  async locate(
    reader: StreamReader,
    streamId: string,
    after?: number | null,
  ): Promise<{ position: number; head: number }> {
    const [found] = await reader.asCaller(({ scope }) =>
      this.#database.inScope(scope, { readOnly: true }, (db) =>
        db.queryAndMayCommit<{ head: number | null; has_next: boolean }>(locating(streamId, after)),
      ),
    );
    if (!found || found.head === null) throw this.notFound(streamId);
    const position = after ?? found.head;
    if (position > found.head) throw invalid('after', 'is past the newest event here');
    if (position < found.head && !found.has_next) throw cursorExpired();
    return { position, head: found.head };
  }

  /** Gives `sink` every event after `position`, in order, from the next turn on. Returns what stops it. */
  follow(reader: StreamReader, streamId: string, position: number, sink: Sink): () => void {
    const stops = this.#readers.get(reader);
    if (!stops) throw unavailable('The connection has ended');
    if (stops.size >= MAX_STREAMS_A_READER) {
      throw new ApiError(
        'CONFLICT',
        `A connection follows at most ${MAX_STREAMS_A_READER} streams`,
      );
    }
    const stream =
      this.#streams.get(streamId) ??
      new Stream(streamId, this.#database, this.#logger, this.#metrics, () =>
        this.notFound(streamId),
      );
    this.#streams.set(streamId, stream);

    const stop = (): void => {
      stops.delete(stop);
      if (stream.followers.delete(follower) && stream.followers.size === 0)
        this.#streams.delete(streamId);
    };
    const end = (error: ApiError): void => {
      stop();
      sink.end(error);
    };
    const follower: Follower = {
      reader,
      position,
      since: performance.now(),
      sink: { ...sink, end },
    };
    stops.add(stop);
    stream.followers.add(follower);
    stream.wake();
    return stop;
  }

  /** To the stream's followers on this server, if they may still read it. */
  signal(streamId: string, signal: Signal): void {
    this.#streams.get(streamId)?.signal(signal);
  }

  stop(): void {
    this.#stopping.abort();
    for (const timer of this.#timers) clearTimeout(timer);
    const close = (reader: StreamReader): void =>
      reader.close(unavailable('The server is stopping'));
    for (const reader of this.#readers.keys()) if (!reader.isFinite) close(reader);
    setTimeout(() => [...this.#readers.keys()].forEach(close), FINISH_WITHIN_MS).unref();
  }

  #publish(): void {
    this.#isGathering = this.#unannounced.size > 0;
    if (!this.#isGathering) return;
    this.#notifications.publish('lvng_stream', [...this.#unannounced]);
    this.#unannounced.clear();
    setTimeout(() => this.#publish(), GATHER_FOR_MS);
  }

  async #catchUp(): Promise<void> {
    if (this.#streams.size === 0) return;
    const streams = [...this.#streams];
    const rows = await this.#database.unscoped<{ id: string; head: number }>(
      headsOf(streams.map(([id]) => id)),
    );
    const heads = new Map(rows.map(({ id, head }) => [id, head]));
    for (const [id, stream] of streams) {
      const head = heads.get(id) ?? Infinity;
      if ([...stream.followers].some(({ position }) => position < head)) stream.wake();
    }
  }

  /** Ends connections whose credential has, although no event came to show it. */
  async #check(readers: StreamReader[]): Promise<void> {
    const awake = readers.filter((reader) => reader.isReady());
    if (awake.length === 0) return;
    const stale = await this.#database.unscoped<{ place: number }>(sql`
      select place from jsonb_array_elements(${JSON.stringify(awake.map(({ identity }) => identity))})
        with ordinality readers (identity, place)
      where not lvng_private.try_enter(identity)`);
    for (const { place } of stale) void awake[place - 1]?.refresh();
  }

  /** The pause begins when the work has ended, so rounds never pile up. */
  #repeat(pause: number, work: () => Promise<void>): NodeJS.Timeout {
    const timer = setTimeout(() => {
      void work().then(() => this.stopping.aborted || timer.refresh());
    }, pause);
    return timer;
  }
}
