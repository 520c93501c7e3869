// Remembers whom each credential stood for, which saves a round trip on most requests. Postgres does
// not confirm the plan and the user's email, and announces their changes instead. An entry that may
// have missed an announcement is kept for 30 seconds at most.
// Invariant: an entry grants nothing by itself, because `lvng_private.enter` confirms it in every transaction.
import { LRUCache } from 'lru-cache';
import type { Notifications } from '../database/notifications.ts';
import type { Identity } from './caller.ts';

const MAX_IDENTITIES = 50_000;
const KEPT_FOR_MS = 10 * 60_000;
const KEPT_IN_DOUBT_FOR_MS = 30_000;

export class IdentityCache {
  readonly #notifications: Notifications;
  readonly #known = new LRUCache<string, { madeAt: number; identity: Promise<Identity> }>({
    max: MAX_IDENTITIES,
    ttl: KEPT_FOR_MS,
  });
  #changedAt = 0;

  constructor(notifications: Notifications) {
    this.#notifications = notifications;
    notifications.on('lvng_identity', () => (this.#changedAt = Date.now()));
  }

  recall(name: string): Promise<Identity> | undefined {
    const entry = this.#known.get(name);
    if (!entry) return undefined;
    const isInDoubt = entry.madeAt <= Math.max(this.#changedAt, this.#notifications.listeningSince);
    const isOld = Date.now() - entry.madeAt > KEPT_IN_DOUBT_FOR_MS;
    return isInDoubt && isOld ? undefined : entry.identity;
  }

  remember(name: string, lookUp: () => Promise<Identity>): Promise<Identity> {
    const entry = { madeAt: Date.now(), identity: lookUp() };
    this.#known.set(name, entry);
    entry.identity.catch(() => this.#known.delete(name));
    return entry.identity;
  }
}
