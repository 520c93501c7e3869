import ipaddr from 'ipaddr.js';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { Caller, KeyFacts } from '../credentials/caller.ts';
import { ApiError } from '../errors.ts';
import type { Visit } from '../http/visit.ts';
import { DAY_MS, HOUR_MS, startOf, type KeyUsage } from './key-usage.ts';

/** Requests a minute, for each user. */
const GROUP_LIMITS = {
  general: 100,
  conversations: 60,
  messages: 60,
  channels: 300,
  artifacts: 120,
  graphql: 300,
  mcp: 300,
} as const;
/** Requests a minute, for each address. */
const ADDRESS_LIMITS = { public: 60, badCredentials: 30 } as const;

/** Requests a minute, for each target. */
const INBOUND_LIMIT = 1200;

export type LimitGroup = keyof typeof GROUP_LIMITS;

export interface LimitWindow {
  /** A group, or `key`. */
  name: string;
  span: 'minute' | 'hour' | 'day';
  limit: number;
  used: number;
  resetsAt: number;
}

export interface Charge {
  refund: () => Promise<unknown>;
}

const left = ({ limit, used }: LimitWindow): number => limit - used;

/** The window closest to running out. Of those that have run out, the one to wait longest for. */
function tightest(windows: LimitWindow[]): LimitWindow {
  const rank = (window: LimitWindow): number => Math.max(left(window), -1);
  return windows.reduce((a, b) => ((rank(b) - rank(a) || a.resetsAt - b.resetsAt) < 0 ? b : a));
}

function describe(visit: Visit, window: LimitWindow): void {
  visit.setHeader('X-RateLimit-Limit', String(window.limit));
  visit.setHeader('X-RateLimit-Remaining', String(Math.max(left(window), 0)));
  visit.setHeader('X-RateLimit-Reset', new Date(window.resetsAt).toISOString());
}

function exceeded({ name, span, resetsAt }: LimitWindow): ApiError {
  return new ApiError('RATE_LIMIT_EXCEEDED', 'Rate limit exceeded', {
    retryAfter: Math.max(Math.ceil((resetsAt - Date.now()) / 1000), 1),
    reason: `${name} per ${span}`,
  });
}

/** One IPv6 client has a whole /64 to pick addresses from. */
export function clientNetwork(text: string): string {
  if (!ipaddr.IPv6.isValid(text)) return text;
  const address = ipaddr.process(text);
  return 'parts' in address ? address.parts.slice(0, 4).join(':') : address.toString();
}

export class RateLimits {
  // It only counts: limits differ from key to key, so they are compared here.
  readonly #minutes = new RateLimiterMemory({ points: Number.MAX_SAFE_INTEGER, duration: 60 });
  readonly #scale: number;
  readonly #usage: KeyUsage;

  constructor(scale: number, usage: KeyUsage) {
    this.#scale = scale;
    this.#usage = usage;
  }

  /** Counts one request in each window that applies, or in none and throws a 429. */
  chargeCaller(visit: Visit, caller: Caller, group: LimitGroup): Promise<Charge> {
    const now = Date.now();
    return this.#charge(visit, (sign) => this.#add(caller, [group], sign, now));
  }

  /**
   * For a request that was counted once in `group` and turns out to hold several changes. Each
   * counts as such a request, and in its own group too: all of them, or none and a 429.
   */
  chargeChanges(
    visit: Visit,
    caller: Caller,
    group: LimitGroup,
    changes: LimitGroup[],
  ): Promise<Charge> {
    const now = Date.now();
    const ownGroups = [...Map.groupBy(changes, (name) => name)];
    return this.#charge(visit, async (sign) => {
      const windows = await Promise.all([
        this.#add(caller, [group], sign * (changes.length - 1), now),
        ...ownGroups.map(([name, { length }]) =>
          this.#minute(name, caller.userId, GROUP_LIMITS[name], sign * length),
        ),
      ]);
      return windows.flat();
    });
  }

  async chargeAddress(visit: Visit, name: keyof typeof ADDRESS_LIMITS, cost = 1): Promise<void> {
    const owner = clientNetwork(visit.address);
    const window = await this.#minute(name, owner, ADDRESS_LIMITS[name], cost);
    describe(visit, window);
    if (cost > 0 && left(window) < 0) throw exceeded(window);
  }

  /** Apart from the credential's own limits, which a use from the wrong place must not drain. */
  async chargeTurnedAway(visit: Visit, credential: string): Promise<void> {
    await this.#charge(visit, async (sign) => [
      await this.#minute('turned away', credential, GROUP_LIMITS.general, sign),
    ]);
  }

  /** For what another system posts to one integration or trigger. */
  async chargeInbound(visit: Visit, targetId: string): Promise<void> {
    await this.#charge(visit, async (sign) => [
      await this.#minute('inbound', targetId, INBOUND_LIMIT, sign),
    ]);
  }

  /** The limit is a number that the key's maker chose, so the operator's scale leaves it alone. */
  async chargeEndUser({ id, endUserLimit }: KeyFacts, endUserId: string): Promise<void> {
    if (endUserLimit === null) return;
    const window = await this.#minute(
      'end user',
      `${id} ${endUserId}`,
      endUserLimit / this.#scale,
      1,
    );
    if (left(window) < 0) throw exceeded(window);
  }

  windowsOf(caller: Caller): Promise<LimitWindow[]> {
    return this.#add(caller, Object.keys(GROUP_LIMITS) as LimitGroup[], 0, Date.now());
  }

  async #charge(visit: Visit, count: (sign: 1 | -1) => Promise<LimitWindow[]>): Promise<Charge> {
    const refund = (): Promise<unknown> => count(-1);
    const window = tightest(await count(1));
    describe(visit, window);
    if (left(window) >= 0) return { refund };
    await refund();
    throw exceeded(window);
  }

  /** Every counter moves before the first await, so racing requests see each other in all or none. */
  #add(caller: Caller, groups: LimitGroup[], cost: number, now: number): Promise<LimitWindow[]> {
    return Promise.all([
      ...groups.map((group) => this.#minute(group, caller.userId, GROUP_LIMITS[group], cost)),
      ...(caller.key ? this.#addForKey(caller.key, cost, now) : []),
    ]);
  }

  #addForKey({ id, limits }: KeyFacts, cost: number, now: number): Promise<LimitWindow>[] {
    if (cost !== 0) this.#usage.count(id, cost, now);
    const { thisHour, today } = this.#usage.tally(id, now);
    const long = (span: 'hour' | 'day', length: number, used: number): Promise<LimitWindow>[] => {
      const limit = limits[span];
      if (limit === null) return [];
      const resetsAt = startOf(length, now) + length;
      return [Promise.resolve({ name: 'key', span, limit: this.#scaled(limit), used, resetsAt })];
    };
    // The key's own limit is a number that its maker chose, so the operator's scale leaves it alone.
    const perMinute = Math.min((limits.own ?? Infinity) / this.#scale, limits.minute ?? Infinity);
    return [
      ...(perMinute === Infinity ? [] : [this.#minute('key', id, perMinute, cost)]),
      ...long('hour', HOUR_MS, thisHour),
      ...long('day', DAY_MS, today),
    ];
  }

  async #minute(name: string, owner: string, limit: number, cost: number): Promise<LimitWindow> {
    const counter = `${name} ${owner}`;
    // Looking must not start a window.
    const state = await (cost === 0
      ? this.#minutes.get(counter)
      : this.#minutes.penalty(counter, cost));
    const live = state && state.msBeforeNext > 0 ? state : undefined;
    return {
      name,
      span: 'minute',
      limit: this.#scaled(limit),
      used: live?.consumedPoints ?? 0,
      resetsAt: Date.now() + (live?.msBeforeNext ?? 60_000),
    };
  }

  #scaled(limit: number): number {
    return Math.max(Math.round(limit * this.#scale), 1);
  }
}
