import type { Database } from '../database/database.ts';
import { sql } from '../database/sql.ts';
import type { Logger } from '../logger.ts';

export const HOUR_MS = 3_600_000;
export const DAY_MS: number = 24 * HOUR_MS;
const FLUSH_INTERVAL_MS = 1000;

export const startOf = (span: number, time: number): number => time - (time % span);

/** A key's requests over all servers, in the UTC hour and day of some moment. */
interface Totals {
  id: string;
  used_this_hour: number;
  used_today: number;
}

interface Tally {
  hour: number;
  thisHour: number;
  today: number;
}

interface Unsaved {
  id: string;
  requests: number;
  lastUsedAt: number;
}

/** Counts keys' requests in memory, and adds them to Postgres in one statement a second. */
export class KeyUsage {
  readonly #database: Database;
  readonly #logger: Logger;
  readonly #timer = setInterval(() => void this.flush(), FLUSH_INTERVAL_MS).unref();
  readonly #tallies = new Map<string, Tally>();
  /** By key and hour. */
  #unsaved = new Map<string, Unsaved>();
  #flushing: Promise<void> = Promise.resolve();
  #tidiedInHour = 0;

  constructor(database: Database, logger: Logger) {
    this.#database = database;
    this.#logger = logger;
  }

  /** The key's counts in the hour and the day of `now`. */
  tally(id: string, now: number): Tally {
    const hour = startOf(HOUR_MS, now);
    let tally = this.#tallies.get(id);
    if (tally?.hour !== hour) {
      const isSameDay = tally && startOf(DAY_MS, tally.hour) === startOf(DAY_MS, now);
      tally = { hour, thisHour: 0, today: (isSameDay && tally?.today) || 0 };
      this.#tallies.set(id, tally);
    }
    return tally;
  }

  /** A negative number takes requests back. */
  count(id: string, requests: number, now: number): void {
    const tally = this.tally(id, now);
    tally.thisHour += requests;
    tally.today += requests;
    this.#keep({ id, requests, lastUsedAt: now });
  }

  /** Takes in what Postgres knew at `time`, which includes other servers' counts. */
  learn({ id, used_this_hour, used_today }: Totals, time: number): void {
    const tally = this.tally(id, Date.now());
    if (tally.hour !== startOf(HOUR_MS, time)) return;
    const unsaved = this.#unsaved.get(`${id} ${tally.hour}`)?.requests ?? 0;
    tally.thisHour = Math.max(tally.thisHour, used_this_hour + unsaved);
    tally.today = Math.max(tally.today, used_today + unsaved);
  }

  /** Never rejects: counts that could not be saved wait for the next time. */
  flush(): Promise<void> {
    this.#flushing = this.#flushing.then(() => this.#save());
    return this.#flushing;
  }

  stop(): Promise<void> {
    clearInterval(this.#timer);
    return this.flush();
  }

  #keep(use: Unsaved): void {
    const name = `${use.id} ${startOf(HOUR_MS, use.lastUsedAt)}`;
    const kept = this.#unsaved.get(name);
    if (kept) {
      kept.requests += use.requests;
      kept.lastUsedAt = Math.max(kept.lastUsedAt, use.lastUsedAt);
    } else {
      this.#unsaved.set(name, use);
    }
  }

  async #save(): Promise<void> {
    const uses = [...this.#unsaved.values()].filter((use) => use.requests !== 0);
    this.#unsaved = new Map();
    this.#forgetEarlierDays();
    if (uses.length === 0) return;

    const batch = uses.map(({ id, requests, lastUsedAt }) => ({
      id,
      requests,
      last_used_at: new Date(lastUsedAt),
    }));
    try {
      const totals = await this.#database.unscoped<Totals & { hour: string }>(
        sql`select * from lvng_private.record_key_use(${JSON.stringify(batch)})`,
      );
      for (const total of totals) this.learn(total, Date.parse(total.hour));
    } catch (err) {
      for (const use of uses) this.#keep(use);
      this.#logger.warn({ err }, 'Key usage was not saved, and waits for the next try');
    }
  }

  #forgetEarlierDays(): void {
    const hour = startOf(HOUR_MS, Date.now());
    if (hour === this.#tidiedInHour) return;
    this.#tidiedInHour = hour;
    for (const [id, tally] of this.#tallies) {
      if (tally.hour < startOf(DAY_MS, hour)) this.#tallies.delete(id);
    }
  }
}
