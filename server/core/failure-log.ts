import { ApiError } from './errors.ts';
import type { Logger } from './logger.ts';

const REMIND_EVERY_MS = 60_000;

/**
 * For work that is repeated every moment, and would flood the log if each failure were a line.
 * It logs the first failure, a reminder each minute, and the recovery.
 */
export class FailureLog {
  readonly #logger: Logger;
  readonly #work: string;
  #failures = 0;
  #loggedAt = -Infinity;

  /** `work` begins a sentence: "Looking for due schedules". */
  constructor(logger: Logger, work: string) {
    this.#logger = logger;
    this.#work = work;
  }

  /** Never rejects. */
  async watch(attempt: Promise<unknown>): Promise<void> {
    try {
      await attempt;
    } catch (err) {
      return this.#noteFailure(err);
    }
    if (this.#failures > 0)
      this.#logger.info({ failures: this.#failures }, `${this.#work} works again`);
    [this.#failures, this.#loggedAt] = [0, -Infinity];
  }

  #noteFailure(err: unknown): void {
    this.#failures++;
    if (performance.now() - this.#loggedAt < REMIND_EVERY_MS) return;
    this.#loggedAt = performance.now();
    const level = err instanceof ApiError && err.status === 503 ? 'warn' : 'error';
    this.#logger[level]({ err, failures: this.#failures }, `${this.#work} failed`);
  }
}
