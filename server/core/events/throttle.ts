import type { Config } from '../config.ts';
import { ApiError } from '../errors.ts';

const DEFAULT_EVENTS_A_WINDOW = 100;

/** For one connection: counts an event that the client sent, and returns the refusal if it is one too many. */
export function eventThrottle(config: Config): () => ApiError | undefined {
  const limit =
    config.SOCKET_RATE_LIMIT_MAX ??
    Math.max(Math.round(DEFAULT_EVENTS_A_WINDOW * config.LVNG_RATE_LIMIT_SCALE), 1);
  let resetsAt = 0;
  let used = 0;
  return () => {
    const now = Date.now();
    if (now >= resetsAt) [resetsAt, used] = [now + config.SOCKET_RATE_LIMIT_WINDOW, 0];
    if (++used <= limit) return undefined;
    const retryAfter = Math.ceil((resetsAt - now) / 1000);
    return new ApiError('RATE_LIMIT_EXCEEDED', 'Too many events. Please wait.', { retryAfter });
  };
}
