import { createBatcher } from '../../core/batcher.ts';
import type { CronTask } from '../../core/cron.ts';
import { sql } from '../../core/database/sql.ts';
import type { Services } from '../../core/services.ts';

/** Gives a job to the runs whose wait is over. */
export const dispatchDueRuns: CronTask = {
  name: 'Looking for due runs',
  every: 250,
  run: ({ database }) => database.unscoped(sql`select lvng_private.dispatch_due_runs()`),
};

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
