import { DAY_MS, HOUR_MS, startOf, type KeyUsage } from './key-usage.ts';

export const MINUTE_MS = 60_000;
const LENGTHS = { minute: MINUTE_MS, hour: HOUR_MS, day: DAY_MS };

/** What a request would add to one counter. A negative cost takes back. */
export interface Demand {
  /** A group, or `key`. */
  name: string;
  owner: string;
  /** A minute begins with its first request. Hours and days, which only keys have, are those of UTC. */
  span: keyof typeof LENGTHS;
  limit: number;
  cost: number;
}

/** A counter as it stands, or would stand, with the demand in it. */
export interface LimitWindow extends Demand {
  used: number;
  resetsAt: number;
}

export const isOver = ({ cost, used, limit }: LimitWindow): boolean => cost > 0 && used > limit;

export interface SharedCounters {
  /** Adds every demand, or none if one is over. Gives nothing when the counters are out of reach. */
  add: (here: LimitWindow[]) => Promise<LimitWindow[] | undefined>;
  isUp: () => boolean;
  close: () => void;
}

/** Counts in memory, and in the shared counters where there are some. While those answer, they decide. */
export class Counters {
  readonly #usage: KeyUsage;
  readonly #shared: SharedCounters | undefined;
  /** In the order in which they end. */
  readonly #minutes = new Map<string, { used: number; resetsAt: number }>();

  constructor(usage: KeyUsage, shared: SharedCounters | undefined) {
    this.#usage = usage;
    this.#shared = shared;
  }

  /** Adds every demand, or none if one is over. */
  async add(demands: Demand[], now: number): Promise<LimitWindow[]> {
    const lookHere = (): LimitWindow[] => demands.map((demand) => this.#look(demand, now));
    // With no await between looking here and adding here, racing requests see each other.
    const windows = (this.#shared && (await this.#shared.add(lookHere()))) ?? lookHere();
    if (!windows.some(isOver)) for (const demand of demands) this.#addHere(demand, now);
    return windows;
  }

  #look(demand: Demand, now: number): LimitWindow {
    const { name, owner, span, cost } = demand;
    if (span === 'minute') {
      const minute = this.#minutes.get(`${name} ${owner}`);
      const live = minute && minute.resetsAt > now ? minute : undefined;
      return {
        ...demand,
        used: (live?.used ?? 0) + cost,
        resetsAt: live?.resetsAt ?? now + MINUTE_MS,
      };
    }
    const { thisHour, today } = this.#usage.tally(owner, now);
    const resetsAt = startOf(LENGTHS[span], now) + LENGTHS[span];
    return { ...demand, used: (span === 'hour' ? thisHour : today) + cost, resetsAt };
  }

  #addHere({ name, owner, span, cost }: Demand, now: number): void {
    // A key's day follows from its hours.
    if (cost === 0 || span === 'day') return;
    if (span === 'hour') return this.#usage.count(owner, cost, now);

    const counter = `${name} ${owner}`;
    const minute = this.#minutes.get(counter);
    if (minute && minute.resetsAt > now) {
      minute.used = Math.max(minute.used + cost, 0);
    } else if (cost > 0) {
      this.#forgetEndedMinutes(now);
      this.#minutes.set(counter, { used: cost, resetsAt: now + MINUTE_MS });
    }
  }

  #forgetEndedMinutes(now: number): void {
    for (const [counter, { resetsAt }] of this.#minutes) {
      if (resetsAt > now) return;
      this.#minutes.delete(counter);
    }
  }
}
