const COMPANY_LASTS_MS = 1000;
/** Of the event loop's time. */
const BUSY = 0.5;

const NOBODY = { tenant: '', at: -Infinity };

/** Whether the process is busy, and whom it has served of late. */
export class LoadMonitor {
  #latest = NOBODY;
  /** The latest of any other lane. */
  #before = NOBODY;
  #since = performance.eventLoopUtilization();

  noteWorkOf(tenant: string): void {
    if (tenant !== this.#latest.tenant) this.#before = this.#latest;
    this.#latest = { tenant, at: performance.now() };
  }

  hasCompany(tenant: string): boolean {
    const other = tenant === this.#latest.tenant ? this.#before : this.#latest;
    return performance.now() - other.at < COMPANY_LASTS_MS;
  }

  beginMeasuring(): void {
    this.#since = performance.eventLoopUtilization();
  }

  get isBusy(): boolean {
    return performance.eventLoopUtilization(this.#since).utilization > BUSY;
  }
}
