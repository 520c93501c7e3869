import ipaddr from 'ipaddr.js';
import type { Caller, KeyFacts } from '../credentials/caller.ts';
import { ApiError } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import {
  Counters,
  isOver,
  type Demand,
  type LimitWindow,
  type SharedCounters,
} from './counters.ts';
import type { KeyUsage } from './key-usage.ts';

/** Requests a minute, for each user. Modules declare further groups. */
export const GENERAL_LIMIT = 100;
export const TRANSPORT_LIMITS = { graphql: 300, mcp: 300 };
/** Requests a minute, for each address. */
const ADDRESS_LIMITS = { public: 60, badCredentials: 30 } as const;

/** Requests a minute, for each target. */
const INBOUND_LIMIT = 1200;

/** The registry has checked that each one which an operation names exists. */
export type LimitGroup = string;

export interface Charge {
  refund: () => Promise<unknown>;
}

const left = ({ limit, used }: LimitWindow): number => limit - used;

/** The window closest to running out. Of those that have run out, the one to wait longest for. */
function tightest(windows: LimitWindow[]): LimitWindow {
  const rank = (window: LimitWindow): number => Math.max(left(window), -1);
  return windows.reduce((a, b) => ((rank(b) - rank(a) || a.resetsAt - b.resetsAt) < 0 ? b : a));
}

function describe(requestInfo: RequestInfo, window: LimitWindow): void {
  requestInfo.setHeader('X-RateLimit-Limit', String(window.limit));
  requestInfo.setHeader('X-RateLimit-Remaining', String(Math.max(left(window), 0)));
  requestInfo.setHeader('X-RateLimit-Reset', new Date(window.resetsAt).toISOString());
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
  readonly #counters: Counters;
  readonly #groups: Readonly<Record<LimitGroup, number>>;
  readonly #scale: number;

  constructor(
    groups: Readonly<Record<LimitGroup, number>>,
    scale: number,
    usage: KeyUsage,
    shared: SharedCounters | undefined,
  ) {
    this.#groups = groups;
    this.#scale = scale;
    this.#counters = new Counters(usage, shared);
  }

  /** Counts one request in each window that applies, or in none and throws a 429. */
  chargeCaller(requestInfo: RequestInfo, caller: Caller, group: LimitGroup): Promise<Charge> {
    return this.#charge(requestInfo, [
      this.#ofGroup(caller, group, 1),
      ...this.#ofKey(caller.key, 1),
    ]);
  }

  /**
   * For a request that was counted once in `group` and turns out to hold several changes. Each
   * counts as such a request, and in its own group too: all of them, or none and a 429.
   */
  chargeChanges(
    requestInfo: RequestInfo,
    caller: Caller,
    group: LimitGroup,
    changes: LimitGroup[],
  ): Promise<Charge> {
    const ownGroups = [...Map.groupBy(changes, (name) => name)];
    return this.#charge(requestInfo, [
      this.#ofGroup(caller, group, changes.length - 1),
      ...this.#ofKey(caller.key, changes.length - 1),
      ...ownGroups.map(([name, { length }]) => this.#ofGroup(caller, name, length)),
    ]);
  }

  async chargeAddress(
    requestInfo: RequestInfo,
    name: keyof typeof ADDRESS_LIMITS,
    cost = 1,
  ): Promise<void> {
    const owner = clientNetwork(requestInfo.address);
    await this.#charge(requestInfo, [this.#minute(name, owner, ADDRESS_LIMITS[name], cost)]);
  }

  /** Apart from the credential's own limits, which a use from the wrong place must not drain. */
  async chargeTurnedAway(requestInfo: RequestInfo, credential: string): Promise<void> {
    await this.#charge(requestInfo, [this.#minute('turned away', credential, GENERAL_LIMIT, 1)]);
  }

  /** For what another system posts to one integration or trigger. */
  async chargeInbound(
    requestInfo: RequestInfo,
    targetId: string,
    limit = INBOUND_LIMIT,
  ): Promise<void> {
    await this.#charge(requestInfo, [this.#minute('inbound', targetId, limit, 1)]);
  }

  /** The limit is a number that the key's maker chose, so the operator's scale leaves it alone. */
  async chargeEndUser({ id, endUserLimit }: KeyFacts, endUserId: string): Promise<void> {
    if (endUserLimit === null) return;
    const demand = this.#minute('end user', `${id} ${endUserId}`, endUserLimit / this.#scale, 1);
    await this.#charge(undefined, [demand]);
  }

  async windowsOf(caller: Caller): Promise<LimitWindow[]> {
    const groups = Object.keys(this.#groups).map((group) => this.#ofGroup(caller, group, 0));
    const windows = await this.#counters.add(
      [...groups, ...this.#ofKey(caller.key, 0)],
      Date.now(),
    );
    return windows.filter(({ limit }) => limit < Infinity);
  }

  async #charge(requestInfo: RequestInfo | undefined, demands: Demand[]): Promise<Charge> {
    const now = Date.now();
    const windows = await this.#counters.add(demands, now);
    const over = windows.filter(isOver);
    const window = tightest(over.length > 0 ? over : windows);
    if (requestInfo) describe(requestInfo, window);
    if (over.length > 0) throw exceeded(window);
    return {
      refund: () =>
        this.#counters.add(
          demands.map((demand) => ({ ...demand, cost: -demand.cost })),
          now,
        ),
    };
  }

  #ofGroup({ userId }: Caller, group: LimitGroup, cost: number): Demand {
    return this.#minute(group, userId, this.#groups[group] ?? GENERAL_LIMIT, cost);
  }

  /** Its hours are counted also when they have no limit: they are its usage. */
  #ofKey(key: KeyFacts | undefined, cost: number): Demand[] {
    if (!key) return [];
    const { id, limits } = key;
    const long = (span: 'hour' | 'day'): Demand => ({
      name: 'key',
      owner: id,
      span,
      limit: this.#scaled(limits[span] ?? Infinity),
      cost,
    });
    // The key's own limit is a number that its maker chose, so the operator's scale leaves it alone.
    const perMinute = Math.min((limits.own ?? Infinity) / this.#scale, limits.minute ?? Infinity);
    return [this.#minute('key', id, perMinute, cost), long('hour'), long('day')];
  }

  #minute(name: string, owner: string, limit: number, cost: number): Demand {
    return { name, owner, span: 'minute', limit: this.#scaled(limit), cost };
  }

  #scaled(limit: number): number {
    return Math.max(Math.round(limit * this.#scale), 1);
  }
}
