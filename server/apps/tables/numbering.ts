// Has Postgres number the committed changes of an app's rows, which makes events of them. A server
// asks right after its own writes, and a worker asks all the time, for the changes that came another way.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CronTask } from '../../core/cron.ts';
import { sql } from '../../core/database/sql.ts';
import type { Services } from '../../core/services.ts';

const BATCH = 1000;
/** Under load, the changes of this long share one statement. */
const PAUSE_MS = 50;

async function numberAll({ database }: Services): Promise<void> {
  for (let count = BATCH; count === BATCH;) {
    const [done] = await database.unscoped<{ count: number }>(
      sql`select lvng_private.number_changes() as count`,
    );
    count = done?.count ?? 0;
  }
}

export const numbering: CronTask = {
  name: "Numbering the changes of the app's rows",
  every: 200,
  run: numberAll,
};

/** For each server that is numbering, whether a change has come since it last asked. */
const hasMore = new WeakMap<Services, boolean>();

async function numberWhileWanted(services: Services): Promise<void> {
  while (hasMore.get(services)) {
    hasMore.set(services, false);
    await numberAll(services).catch((err: unknown) =>
      services.logger.debug({ err }, 'Numbering was left to a worker'),
    );
    await sleep(PAUSE_MS, undefined, { ref: false });
  }
  hasMore.delete(services);
}

/** Returns at once. */
export function numberSoon(services: Services): void {
  const isAtWork = hasMore.has(services);
  hasMore.set(services, true);
  if (!isAtWork) void numberWhileWanted(services);
}
