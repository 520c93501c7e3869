import { sql } from '../core/database/sql.ts';
import type { Services } from '../core/services.ts';

const TICK_MS = 250;

/** Gives a job to the runs whose wait is over. Returns what stops it. */
export function startRunClock({ database }: Services): () => Promise<void> {
  let tick: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    // With the database away, the worker's own log says so.
    tick ??= database
      .unscoped(sql`select lvng_private.dispatch_due_runs()`)
      .catch(() => {})
      .finally(() => (tick = undefined));
  }, TICK_MS);
  return () => Promise.resolve(clearInterval(timer));
}
