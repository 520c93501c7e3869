import cron from 'node-cron';
import type { FailureLog } from './failure-log.ts';

// node-cron would print into the JSON log, about every tick that a busy moment makes it miss.
const quiet = { info() {}, warn() {}, error() {}, debug() {} };

/** Calls `work` at the times of a node-cron expression, one call at a time. Returns what stops it. */
export function everyTime(
  expression: string,
  failures: FailureLog,
  work: () => Promise<void>,
): () => Promise<void> {
  const task = cron.schedule(expression, () => failures.watch(work()), {
    noOverlap: true,
    logger: quiet,
  });
  return async () => task.destroy();
}
