interface PlatformErrorOptions {
  isTemporary?: boolean;
  retryAfter?: number;
  isAboutMessage?: boolean;
}

/** The message tells the user what to fix. It never quotes the platform's prose, which may hold a secret. */
export class PlatformError extends Error {
  override name = 'PlatformError';
  /** The same call may succeed later, with nothing changed. */
  readonly isTemporary: boolean;
  /** The seconds that the platform has asked for, or 0. */
  readonly retryAfter: number;
  /** The platform refuses this one message, and would take others. */
  readonly isAboutMessage: boolean;

  constructor(message: string, circumstances: PlatformErrorOptions = {}) {
    super(message);
    this.isTemporary = circumstances.isTemporary ?? false;
    this.retryAfter = circumstances.retryAfter ?? 0;
    this.isAboutMessage = circumstances.isAboutMessage ?? false;
  }
}

export function platformFailure(error: unknown): PlatformError {
  if (error instanceof PlatformError) return error;
  throw error;
}

const LONGEST_PAUSE_SECONDS = 60;
const LONGEST_ASKED_SECONDS = 3600;
const QUIET_FAILURES = 2;

/** When a job tries again after that many earlier failures in a row, and what it shows meanwhile. */
export function setback(
  error: PlatformError,
  failures: number,
): { pauseSeconds: number; shown: string | null } {
  const pause = Math.min(2 ** failures * (error.isTemporary ? 1 : 5), LONGEST_PAUSE_SECONDS);
  return {
    pauseSeconds: Math.max(pause, Math.min(error.retryAfter, LONGEST_ASKED_SECONDS)),
    shown: error.isTemporary && failures < QUIET_FAILURES ? null : error.message,
  };
}
