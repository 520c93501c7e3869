// Shares the request pool's connections among tenants, so that one tenant's burst delays only its own
// requests. Each tenant has a queue, and the queues take turns. The price is that a tenant alone on
// the server leaves a quarter of the pool unused.
// Invariant: no tenant is given a connection beyond its share, and no connection is idle while a
// tenant that is under its share waits.
import { Overloaded } from '../errors.ts';
import { LoadMonitor } from './load-monitor.ts';

/** Where a transaction waits for its connection. */
export interface QueueTicket {
  /** The name of the queue to wait in, usually a customer's id. */
  tenant: string;
  /** Nothing has been done for it yet, so it may be turned away. */
  isNewWork: boolean;
  /** The work is no customer's, so no tenant is held back for its sake. */
  isAnonymous?: boolean;
}

interface Waiter extends PromiseWithResolvers<void> {
  since: number;
  timer: NodeJS.Timeout;
}

interface TenantQueue {
  held: number;
  waiting: Set<Waiter>;
  /** How many connections the tenant may hold now. */
  share: number;
  /** A queue that gets no new work, such as the queue of jobs, is never held back. */
  getsNewWork: boolean;
  /** It is not held back before then. */
  freeUntil: number;
}

const TENANT_SHARE = 3 / 4;
const HELD_BACK_SHARE = 1 / 10;
const HELD_BACK_WAITS_MS = 500;
const LET_GO_FOR_MS = 1000;
const REVIEW_EVERY_MS = 100;
const MAX_WAITING_FOR_A_TENANT = 500;
// These two are multiples of the time that new work may wait.
const STUCK_AFTER = 0.4;
const BEGUN_WORK_WAITS = 4;

const oldestOf = ({ waiting }: TenantQueue): Waiter | undefined => waiting.values().next().value;

export class FairQueue {
  size: number;
  readonly #waitMs: number;
  readonly #load = new LoadMonitor();
  readonly #tenants = new Map<string, TenantQueue>();
  /** The tenants with waiters, in the order of their turns. */
  readonly #turns = new Set<TenantQueue>();
  #review: NodeJS.Timeout | undefined;
  held = 0;
  waiting = 0;

  constructor(size: number, waitMs: number) {
    this.size = size;
    this.#waitMs = waitMs;
  }

  /** Whether the tenant holds a connection or waits for one. */
  has(name: string): boolean {
    return this.#tenants.has(name);
  }

  /** Resolves when the tenant may use a connection, until it calls `give`. Rejects with a 503. */
  async take({ tenant: name, isNewWork, isAnonymous }: QueueTicket): Promise<void> {
    const tenant = this.#tenants.get(name) ?? {
      held: 0,
      waiting: new Set(),
      share: this.#connectionsFor(TENANT_SHARE),
      getsNewWork: false,
      freeUntil: 0,
    };
    this.#tenants.set(name, tenant);
    if (isNewWork && !isAnonymous) this.#load.noteWorkOf(name);
    tenant.getsNewWork ||= isNewWork;
    if (this.held < this.size && tenant.held < tenant.share) return this.#admit(tenant);

    const since = performance.now();
    const isStuck = since - (oldestOf(tenant)?.since ?? since) > this.#waitMs * STUCK_AFTER;
    if (isNewWork && (isStuck || tenant.waiting.size >= MAX_WAITING_FOR_A_TENANT))
      throw new Overloaded('too many wait for a connection');

    const giveUp = (): void => {
      this.#leave(tenant, waiter);
      this.#forgetIfIdle(name, tenant);
      waiter.reject(new Overloaded('waited too long for a connection'));
    };
    const timer = setTimeout(giveUp, this.#waitMs * (isNewWork ? 1 : BEGUN_WORK_WAITS));
    const waiter = { since, timer, ...Promise.withResolvers<void>() };
    tenant.waiting.add(waiter);
    this.waiting++;
    this.#turns.add(tenant);
    if (!this.#review) this.#reviewSoon();
    await waiter.promise;
  }

  give(name: string): void {
    const tenant = this.#tenants.get(name) as TenantQueue;
    tenant.held--;
    this.held--;
    this.#admitWaiters();
    this.#forgetIfIdle(name, tenant);
  }

  /** Connections that are held beyond the new size are kept until they are given back. */
  resize(size: number): void {
    this.size = size;
    for (const tenant of this.#tenants.values()) tenant.share = this.#connectionsFor(TENANT_SHARE);
    this.#admitWaiters();
  }

  #connectionsFor(part: number): number {
    return Math.max(Math.floor(this.size * part), 1);
  }

  #reviewSoon(): void {
    this.#load.beginMeasuring();
    this.#review = setTimeout(() => {
      const isAnyHeldBack = this.#holdBackFloods();
      this.#admitWaiters();
      this.#review = undefined;
      if (isAnyHeldBack || this.waiting > 0) this.#reviewSoon();
    }, REVIEW_EVERY_MS).unref();
  }

  /**
   * When the process is busy, a tenant with a backlog gains little from more connections, and its
   * transactions keep other tenants from the processors. So it is limited to a tenth of the pool,
   * unless that makes its requests wait for half a second.
   */
  #holdBackFloods(): boolean {
    const { isBusy } = this.#load;
    const now = performance.now();
    let isAnyHeldBack = false;
    for (const [name, tenant] of this.#tenants) {
      const oldest = tenant.getsNewWork ? oldestOf(tenant) : undefined;
      if (oldest && now - oldest.since > HELD_BACK_WAITS_MS) tenant.freeUntil = now + LET_GO_FOR_MS;
      const isContended = isBusy && this.#load.hasServedOthersThan(name);
      const isHeldBack = isContended && oldest !== undefined && now >= tenant.freeUntil;
      tenant.share = this.#connectionsFor(isHeldBack ? HELD_BACK_SHARE : TENANT_SHARE);
      isAnyHeldBack ||= isHeldBack;
    }
    return isAnyHeldBack;
  }

  #admitWaiters(): void {
    for (const tenant of this.#turns) {
      if (this.held >= this.size) return;
      if (tenant.held >= tenant.share) continue;
      const waiter = oldestOf(tenant) as Waiter;
      this.#leave(tenant, waiter);
      if (this.#turns.delete(tenant)) this.#turns.add(tenant);
      this.#admit(tenant);
      waiter.resolve();
    }
  }

  #admit(tenant: TenantQueue): void {
    tenant.held++;
    this.held++;
  }

  #leave(tenant: TenantQueue, waiter: Waiter): void {
    clearTimeout(waiter.timer);
    tenant.waiting.delete(waiter);
    this.waiting--;
    if (tenant.waiting.size === 0) this.#turns.delete(tenant);
  }

  #forgetIfIdle(name: string, tenant: TenantQueue): void {
    if (tenant.held === 0 && tenant.waiting.size === 0) this.#tenants.delete(name);
  }
}
