import { createBatcher } from '../../core/batcher.ts';
import { sql } from '../../core/database/sql.ts';
import { FailureLog } from '../../core/failure-log.ts';
import type { Services } from '../../core/services.ts';

const TICK_MS = 250;

/** Gives a job to the runs whose wait is over. Returns what stops it. */
export function startRunClock({ database, logger }: Services): () => Promise<void> {
  const failures = new FailureLog(logger, 'Looking for due runs');
  let tick: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    tick ??= failures
      .watch(database.unscoped(sql`select lvng_private.dispatch_due_runs()`))
      .finally(() => (tick = undefined));
  }, TICK_MS);
  return () => Promise.resolve(clearInterval(timer));
}

const dispatchTogether = createBatcher<{ services: Services; customerId: string }, unknown>(
  ([{ services, customerId }]) =>
    services.database.unscoped(sql`select lvng_private.dispatch_due_runs(${customerId})`),
);

/** For a run that has just been started, so that it need not wait for the next tick. If this fails, it does. */
export function dispatchSoon(services: Services, customerId: string): void {
  dispatchTogether(customerId, { services, customerId }).catch((err: unknown) =>
    services.logger.warn({ err }, 'A new run waits for the next look at due runs'),
  );
}
