// Keeps the first rows of a list current. Only Postgres knows which rows a filter, a search and an
// order give, so a change that may move a row has the list read again. Any other is applied in place.
// Invariant: every change after the feed has connected is either applied, or followed by a read.
import { pause } from '../transport.ts';
import { isRefusal, pauseAfter, type TableFeed, type TableRow } from './table-feed.ts';

export interface LvngListState<Row> {
  rows: Row[];
  /** More rows match than `limit` allows. */
  hasMore: boolean;
  /** While it is `offline`, the rows are the last that were known. After `failed` there are none, and `error` says why. */
  status: 'loading' | 'live' | 'offline' | 'failed';
  error?: Error;
}

/** It is connected for as long as it has a subscriber, or a `for await` loop that reads its rows. */
export interface LvngLiveList<Row> extends AsyncIterable<Row[]> {
  /** Calls `listener` after each change, and returns what stops that. */
  subscribe: (listener: (state: LvngListState<Row>) => void) => () => void;
  /** The same object until something changes, as React's `useSyncExternalStore` needs. */
  getSnapshot: () => LvngListState<Row>;
}

export interface ListSource {
  feed: TableFeed;
  read: (signal: AbortSignal) => Promise<{ rows: TableRow[]; hasMore: boolean }>;
  /** The columns whose values decide whether a row is in the list, and where. */
  deciding: string[];
}

/** A burst of changes then costs one read, and a busy table stays within the rate limit. */
const BETWEEN_READS_MS = 300;

export class LiveList implements LvngLiveList<TableRow> {
  readonly #source: ListSource;
  readonly #subscribers = new Set<{ listener: (state: LvngListState<TableRow>) => void }>();
  #state: LvngListState<TableRow> = { rows: [], hasMore: false, status: 'loading' };
  #disconnect: (() => void) | undefined;

  constructor(source: ListSource) {
    this.#source = source;
  }

  readonly getSnapshot = (): LvngListState<TableRow> => this.#state;

  readonly subscribe: LvngLiveList<TableRow>['subscribe'] = (listener) => {
    const subscriber = { listener };
    this.#subscribers.add(subscriber);
    this.#disconnect ??= this.#connect();
    return () => {
      if (this.#subscribers.delete(subscriber) && this.#subscribers.size === 0) this.#stop();
    };
  };

  async *[Symbol.asyncIterator](): AsyncGenerator<TableRow[]> {
    let wake = (): void => {};
    const unsubscribe = this.subscribe(() => wake());
    try {
      for (let given: TableRow[] | undefined; ;) {
        const { rows, status, error } = this.#state;
        if (error) throw error;
        if (status === 'live' && rows !== given) yield (given = rows);
        else await new Promise<void>((resolve) => (wake = resolve));
      }
    } finally {
      unsubscribe();
    }
  }

  #stop(): void {
    this.#disconnect?.();
    this.#disconnect = undefined;
  }

  #update(change: Partial<LvngListState<TableRow>>): void {
    const state = (this.#state = { ...this.#state, ...change });
    // In a microtask, a listener that throws is reported as uncaught and does not stop the others.
    for (const subscriber of this.#subscribers)
      queueMicrotask(() => this.#subscribers.has(subscriber) && subscriber.listener(state));
  }

  #report(error: unknown): void {
    if (!isRefusal(error)) return this.#update({ status: 'offline' });
    this.#stop();
    this.#update({ status: 'failed', rows: [], hasMore: false, error: error as Error });
  }

  /** Says whether the list is right afterwards. */
  #apply(row: TableRow): boolean {
    const { rows, hasMore } = this.#state;
    const shown = rows.find(({ id }) => id === row.id);
    if (Object.keys(row).length === 1) {
      if (shown) this.#update({ rows: rows.filter((each) => each !== shown) });
      return !hasMore;
    }
    if (!shown) return false;
    // An event is numbered after its commit, so a read may have overtaken it.
    if (String(row.updated_at) < String(shown.updated_at)) return true;
    const isUnmoved = this.#source.deciding.every(
      (column) => JSON.stringify(row[column]) === JSON.stringify(shown[column]),
    );
    if (isUnmoved) this.#update({ rows: rows.map((each) => (each === shown ? row : each)) });
    return isUnmoved;
  }

  #connect(): () => void {
    const stopping = new AbortController();
    const { signal } = stopping;
    let [isStale, isReading, isConnected] = [false, false, false];
    this.#state = { ...this.#state, status: 'loading', error: undefined };

    const readAgain = async (): Promise<void> => {
      isStale = true;
      if (isReading) return;
      isReading = true;
      for (let failures = 0; isStale && isConnected && !signal.aborted;) {
        isStale = false;
        try {
          const page = await this.#source.read(signal);
          if (isConnected && !signal.aborted) this.#update({ ...page, status: 'live' });
          failures = 0;
          await pause(BETWEEN_READS_MS, signal);
        } catch (error) {
          if (signal.aborted) return;
          isStale = true;
          this.#report(error);
          await pauseAfter(failures++, signal);
        }
      }
      isReading = false;
    };

    const leave = this.#source.feed.listen({
      connected() {
        isConnected = true;
        void readAgain();
      },
      changed: (row) => {
        // A read that is under way may have missed this change.
        if (!this.#apply(row) || isReading) void readAgain();
      },
      interrupted: (error) => {
        isConnected = false;
        this.#report(error);
      },
    });
    return () => {
      stopping.abort();
      leave();
    };
  }
}
