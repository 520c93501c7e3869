const COMPANY_LASTS_MS = 1000;
/** Of the event loop's time. */
const BUSY = 0.5;

const NOBODY = { lane: '', at: -Infinity };

/** Whether the process is busy, and whom it has served of late. */
export class Crowding {
  #latest = NOBODY;
  /** The latest of any other lane. */
  #before = NOBODY;
  #since = performance.eventLoopUtilization();

  noteWorkOf(lane: string): void {
    if (lane !== this.#latest.lane) this.#before = this.#latest;
    this.#latest = { lane, at: performance.now() };
  }

  hasCompany(lane: string): boolean {
    const other = lane === this.#latest.lane ? this.#before : this.#latest;
    return performance.now() - other.at < COMPANY_LASTS_MS;
  }

  beginMeasuring(): void {
    this.#since = performance.eventLoopUtilization();
  }

  get isBusy(): boolean {
    return performance.eventLoopUtilization(this.#since).utilization > BUSY;
  }
}
