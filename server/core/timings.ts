/** The waits that a test may shorten, in milliseconds. They are no settings: an operator cannot change them. */
export interface Timings {
  /** A job whose lease was not renewed for this long is free for another worker. */
  leaseMs: number;
  renewLeasesEveryMs: number;
  /** A worker that has not heard from the queue for this long is not ready, and starts over. */
  queueStalledAfterMs: number;
  /** How often a stream of server-sent events gets a comment, which keeps proxies from closing it. */
  heartbeatEveryMs: number;
}

export const DEFAULT_TIMINGS: Timings = {
  leaseMs: 8000,
  renewLeasesEveryMs: 2000,
  queueStalledAfterMs: 10_000,
  heartbeatEveryMs: 10_000,
};
