const COMPANY_LASTS_MS = 1000;
/** Of the event loop's time. */
const BUSY = 0.5;

/** Whether the process is busy, and has served more than one lane of late. */
export class Crowding {
  #lastLane: string | undefined;
  #hadCompanyAt = -Infinity;
  #since = performance.eventLoopUtilization();

  noteWorkOf(lane: string): void {
    if (lane !== (this.#lastLane ?? lane)) this.#hadCompanyAt = performance.now();
    this.#lastLane = lane;
  }

  beginMeasuring(): void {
    this.#since = performance.eventLoopUtilization();
  }

  get isCrowded(): boolean {
    return (
      performance.now() - this.#hadCompanyAt < COMPANY_LASTS_MS &&
      performance.eventLoopUtilization(this.#since).utilization > BUSY
    );
  }
}
