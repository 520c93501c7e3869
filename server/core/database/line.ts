import { Overloaded } from '../errors.ts';

/** Where a transaction waits for its connection. */
export interface Standing {
  /** Lanes take turns. A customer has one of its own. */
  lane: string;
  /** Nothing has been done for it yet, so it may be turned away. */
  isNewWork: boolean;
}

interface Waiter extends PromiseWithResolvers<void> {
  since: number;
  timer: NodeJS.Timeout;
}

interface Lane {
  held: number;
  waiting: Set<Waiter>;
}

const LANE_SHARE = 3 / 4;
/** A lane gets one more place for each such time in a turn, so that slow turns do not starve it. */
const LONG_TURN_MS = 4;
const MAX_WAITING_IN_A_LANE = 500;
const STUCK_AFTER_MS = 2000;
const NEW_WORK_WAITS_MS = 5000;
const BEGUN_WORK_WAITS_MS = 20_000;

const oldestOf = ({ waiting }: Lane): Waiter | undefined => waiting.values().next().value;

/**
 * Shares a pool out among lanes. None holds all of it, and each waits only behind its own work.
 *
 * A lane also gets only one place in a turn of the event loop. Answers come back as they went out,
 * so a flood that began several transactions a turn would make every turn long, for everyone.
 */
export class Line {
  readonly size: number;
  readonly #share: number;
  readonly #lanes = new Map<string, Lane>();
  /** The lanes with waiters, the next to be served first. */
  readonly #queue = new Set<Lane>();
  readonly #seatedThisTurn = new Map<Lane, number>();
  #placesATurn = 1;
  held = 0;
  waiting = 0;

  constructor(size: number) {
    this.size = size;
    this.#share = Math.max(Math.floor(size * LANE_SHARE), 1);
  }

  /** Whether that lane holds a place or waits for one. */
  has(name: string): boolean {
    return this.#lanes.has(name);
  }

  /** Resolves with a place, which `give` returns. Rejects with a 503. */
  async take({ lane: name, isNewWork }: Standing): Promise<void> {
    const lane = this.#lanes.get(name) ?? { held: 0, waiting: new Set() };
    this.#lanes.set(name, lane);
    if (this.held < this.size && this.#mayHaveMore(lane)) return this.#seat(lane);

    const since = performance.now();
    const isStuck = since - (oldestOf(lane)?.since ?? since) > STUCK_AFTER_MS;
    if (isNewWork && (isStuck || lane.waiting.size >= MAX_WAITING_IN_A_LANE))
      throw new Overloaded('too many wait for a connection');

    const giveUp = (): void => {
      this.#leave(lane, waiter);
      this.#forgetIfIdle(name, lane);
      waiter.reject(new Overloaded('waited too long for a connection'));
    };
    const timer = setTimeout(giveUp, isNewWork ? NEW_WORK_WAITS_MS : BEGUN_WORK_WAITS_MS);
    const waiter = { since, timer, ...Promise.withResolvers<void>() };
    lane.waiting.add(waiter);
    this.waiting++;
    this.#queue.add(lane);
    await waiter.promise;
  }

  give(name: string): void {
    const lane = this.#lanes.get(name) as Lane;
    lane.held--;
    this.held--;
    this.#seatWaiters();
    this.#forgetIfIdle(name, lane);
  }

  #mayHaveMore(lane: Lane): boolean {
    return lane.held < this.#share && (this.#seatedThisTurn.get(lane) ?? 0) < this.#placesATurn;
  }

  #seatWaiters(): void {
    for (const lane of this.#queue) {
      if (this.held === this.size) return;
      if (!this.#mayHaveMore(lane)) continue;
      const waiter = oldestOf(lane) as Waiter;
      this.#leave(lane, waiter);
      if (this.#queue.delete(lane)) this.#queue.add(lane);
      this.#seat(lane);
      waiter.resolve();
    }
  }

  #seat(lane: Lane): void {
    lane.held++;
    this.held++;
    if (this.#seatedThisTurn.size === 0) setImmediate(this.#beginTurn, performance.now());
    this.#seatedThisTurn.set(lane, (this.#seatedThisTurn.get(lane) ?? 0) + 1);
  }

  readonly #beginTurn = (lastBeganAt: number): void => {
    this.#placesATurn = 1 + Math.floor((performance.now() - lastBeganAt) / LONG_TURN_MS);
    this.#seatedThisTurn.clear();
    this.#seatWaiters();
  };

  #leave(lane: Lane, waiter: Waiter): void {
    clearTimeout(waiter.timer);
    lane.waiting.delete(waiter);
    this.waiting--;
    if (lane.waiting.size === 0) this.#queue.delete(lane);
  }

  #forgetIfIdle(name: string, lane: Lane): void {
    if (lane.held === 0 && lane.waiting.size === 0) this.#lanes.delete(name);
  }
}
