import { Overloaded } from '../errors.ts';
import { Crowding } from './crowding.ts';

/** Where a transaction waits for its connection. */
export interface Standing {
  /** Lanes take turns. A customer has one of its own. */
  lane: string;
  /** Nothing has been done for it yet, so it may be turned away. */
  isNewWork: boolean;
  /** It is no customer's, so no lane is held back for its sake. */
  isAnonymous?: boolean;
}

interface Waiter extends PromiseWithResolvers<void> {
  since: number;
  timer: NodeJS.Timeout;
}

interface Lane {
  held: number;
  waiting: Set<Waiter>;
  /** How many places it may hold now. */
  share: number;
  /** One that gets none, such as a job's, is never held back. */
  getsNewWork: boolean;
  /** It is not held back before then. */
  freeUntil: number;
}

const LANE_SHARE = 3 / 4;
const HELD_BACK_SHARE = 1 / 10;
const HELD_BACK_WAITS_MS = 500;
const LET_GO_FOR_MS = 1000;
const REVIEW_EVERY_MS = 100;
const MAX_WAITING_IN_A_LANE = 500;
// These two are multiples of the time that new work may wait.
const STUCK_AFTER = 0.4;
const BEGUN_WORK_WAITS = 4;

const oldestOf = ({ waiting }: Lane): Waiter | undefined => waiting.values().next().value;

/** Shares a pool out among lanes. None holds all of it, and each waits only behind its own work. */
export class Line {
  size: number;
  readonly #waitMs: number;
  readonly #crowding = new Crowding();
  readonly #lanes = new Map<string, Lane>();
  /** The lanes with waiters, in the order of their turns. */
  readonly #turns = new Set<Lane>();
  #review: NodeJS.Timeout | undefined;
  held = 0;
  waiting = 0;

  constructor(size: number, waitMs: number) {
    this.size = size;
    this.#waitMs = waitMs;
  }

  /** Whether that lane holds a place or waits for one. */
  has(name: string): boolean {
    return this.#lanes.has(name);
  }

  /** Resolves with a place, which `give` returns. Rejects with a 503. */
  async take({ lane: name, isNewWork, isAnonymous }: Standing): Promise<void> {
    const lane = this.#lanes.get(name) ?? {
      held: 0,
      waiting: new Set(),
      share: this.#placesFor(LANE_SHARE),
      getsNewWork: false,
      freeUntil: 0,
    };
    this.#lanes.set(name, lane);
    if (isNewWork && !isAnonymous) this.#crowding.noteWorkOf(name);
    lane.getsNewWork ||= isNewWork;
    if (this.held < this.size && lane.held < lane.share) return this.#seat(lane);

    const since = performance.now();
    const isStuck = since - (oldestOf(lane)?.since ?? since) > this.#waitMs * STUCK_AFTER;
    if (isNewWork && (isStuck || lane.waiting.size >= MAX_WAITING_IN_A_LANE))
      throw new Overloaded('too many wait for a connection');

    const giveUp = (): void => {
      this.#leave(lane, waiter);
      this.#forgetIfIdle(name, lane);
      waiter.reject(new Overloaded('waited too long for a connection'));
    };
    const timer = setTimeout(giveUp, this.#waitMs * (isNewWork ? 1 : BEGUN_WORK_WAITS));
    const waiter = { since, timer, ...Promise.withResolvers<void>() };
    lane.waiting.add(waiter);
    this.waiting++;
    this.#turns.add(lane);
    if (!this.#review) this.#reviewSoon();
    await waiter.promise;
  }

  give(name: string): void {
    const lane = this.#lanes.get(name) as Lane;
    lane.held--;
    this.held--;
    this.#seatWaiters();
    this.#forgetIfIdle(name, lane);
  }

  /** Places that are held beyond the new size are kept until they are given back. */
  resize(size: number): void {
    this.size = size;
    for (const lane of this.#lanes.values()) lane.share = this.#placesFor(LANE_SHARE);
    this.#seatWaiters();
  }

  #placesFor(part: number): number {
    return Math.max(Math.floor(this.size * part), 1);
  }

  #reviewSoon(): void {
    this.#crowding.beginMeasuring();
    this.#review = setTimeout(() => {
      const isAnyHeldBack = this.#holdBackFloods();
      this.#seatWaiters();
      this.#review = undefined;
      if (isAnyHeldBack || this.waiting > 0) this.#reviewSoon();
    }, REVIEW_EVERY_MS).unref();
  }

  /**
   * In a crowded process, a backlog gains little from more places, and its transactions stand
   * between the other lanes and the processors. One that is slow to clear is let go again.
   */
  #holdBackFloods(): boolean {
    const { isBusy } = this.#crowding;
    const now = performance.now();
    let isAnyHeldBack = false;
    for (const [name, lane] of this.#lanes) {
      const oldest = lane.getsNewWork ? oldestOf(lane) : undefined;
      if (oldest && now - oldest.since > HELD_BACK_WAITS_MS) lane.freeUntil = now + LET_GO_FOR_MS;
      const isCrowded = isBusy && this.#crowding.hasCompany(name);
      const isHeldBack = isCrowded && oldest !== undefined && now >= lane.freeUntil;
      lane.share = this.#placesFor(isHeldBack ? HELD_BACK_SHARE : LANE_SHARE);
      isAnyHeldBack ||= isHeldBack;
    }
    return isAnyHeldBack;
  }

  #seatWaiters(): void {
    for (const lane of this.#turns) {
      if (this.held >= this.size) return;
      if (lane.held >= lane.share) continue;
      const waiter = oldestOf(lane) as Waiter;
      this.#leave(lane, waiter);
      if (this.#turns.delete(lane)) this.#turns.add(lane);
      this.#seat(lane);
      waiter.resolve();
    }
  }

  #seat(lane: Lane): void {
    lane.held++;
    this.held++;
  }

  #leave(lane: Lane, waiter: Waiter): void {
    clearTimeout(waiter.timer);
    lane.waiting.delete(waiter);
    this.waiting--;
    if (lane.waiting.size === 0) this.#turns.delete(lane);
  }

  #forgetIfIdle(name: string, lane: Lane): void {
    if (lane.held === 0 && lane.waiting.size === 0) this.#lanes.delete(name);
  }
}
