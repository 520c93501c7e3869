import { busyMs } from '../time-limit.ts';

/** Its message is for the user, and names the cause. */
export class ExpressionError extends Error {
  override name = 'ExpressionError';
  /** The field that holds the template, within the value that was checked or rendered. */
  path: (string | number)[] = [];
}

export const MAX_EXPRESSION_LENGTH = 4096;
export const MAX_EXPRESSION_DEPTH = 128;
/** In characters: of any text on the way, and of the result. */
const MAX_RESULT_SIZE = 1024 * 1024;
/** A unit is about one operator, one list item or 16 characters. */
const MAX_WORK = 1_000_000;
/** For work that the count underrates. */
const MAX_MS = 1000;

class Meter {
  /** CEL lets `true || error` pass, so a limit that was reached has to be remembered. */
  failure?: ExpressionError;
  /** What was converted or compiled once already, by its source. */
  readonly converted = new Map<object, unknown>();
  readonly patterns = new Map<string, unknown>();
  #work = 0;
  #output = 0;
  #nextLookAtClock = 1000;
  #startedAt?: number;

  spend(units: number): void {
    if (this.failure) throw this.failure;
    this.#work += units;
    if (this.#work > MAX_WORK) this.#stop(`it takes more work than the limit of ${MAX_WORK} steps`);
    if (this.#work < this.#nextLookAtClock) return;

    this.#nextLookAtClock = this.#work + 1000;
    this.#startedAt ??= busyMs();
    if (busyMs() - this.#startedAt > MAX_MS) {
      this.#stop(`it takes more work than the limit of ${MAX_MS} ms`);
    }
  }

  requireSize(size: number): void {
    if (size > MAX_RESULT_SIZE) this.#stop('its result is larger than the limit of 1 MB');
  }

  emit(size: number): void {
    this.#output += size;
    this.requireSize(this.#output);
  }

  #stop(message: string): never {
    this.failure = new ExpressionError(message);
    throw this.failure;
  }
}

let current: Meter | undefined;

/**
 * All that `work` checks, evaluates and renders counts against one set of limits. Without it each
 * call has its own, and a node with a thousand fields would have a thousand times as much.
 */
export function sharingLimits<Result>(work: () => Result): Result {
  if (current) return work();
  current = new Meter();
  try {
    return work();
  } finally {
    current = undefined;
  }
}

export function meter(): Meter {
  if (!current) throw new Error('An expression runs outside sharingLimits');
  return current;
}
