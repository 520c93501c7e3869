import cron from 'node-cron';
import { FailureLog } from './failure-log.ts';
import type { Services } from './services.ts';

export interface CronTask {
  /** It begins a sentence in the log: "Looking for due orders". */
  name: string;
  /** A node-cron expression, or a number of milliseconds for what is due more often than each second. */
  every: string | number;
  /** Every server calls it, so Postgres must see to it that they do not do the same work twice. */
  run: (services: Services) => Promise<unknown>;
}

// node-cron would print into the JSON log, about every tick that a busy moment makes it miss.
const quiet = { info() {}, warn() {}, error() {}, debug() {} };

/** Runs the task at its times, one call at a time, and logs its failures. Returns what stops it. */
export function startCron({ name, every, run }: CronTask, services: Services): () => Promise<void> {
  const failures = new FailureLog(services.logger, name);
  let running: Promise<void> | undefined;
  const tick = (): void => {
    running ??= failures.watch(run(services)).finally(() => (running = undefined));
  };
  if (typeof every === 'number') {
    const timer = setInterval(tick, every);
    return () => Promise.resolve(clearInterval(timer));
  }
  const scheduled = cron.schedule(every, tick, { logger: quiet });
  return async () => scheduled.destroy();
}
