// Tells the fair queue whether the process is busy with more than one tenant, which is when it holds
// a flooding tenant back. That costs the flood some of its throughput, and keeps quiet tenants fast.
// Invariant: a tenant that has the server to itself is never held back.
const RECENT_MS = 1000;
/** The share of the event loop's time above which the process is busy. */
const BUSY = 0.5;

const NOBODY = { tenant: '', at: -Infinity };

export class LoadMonitor {
  #latest = NOBODY;
  /** The latest work of any tenant but that one. */
  #before = NOBODY;
  #since = performance.eventLoopUtilization();

  noteWorkOf(tenant: string): void {
    if (tenant !== this.#latest.tenant) this.#before = this.#latest;
    this.#latest = { tenant, at: performance.now() };
  }

  hasServedOthersThan(tenant: string): boolean {
    const other = tenant === this.#latest.tenant ? this.#before : this.#latest;
    return performance.now() - other.at < RECENT_MS;
  }

  beginMeasuring(): void {
    this.#since = performance.eventLoopUtilization();
  }

  get isBusy(): boolean {
    return performance.eventLoopUtilization(this.#since).utilization > BUSY;
  }
}
