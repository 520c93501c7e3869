import { setTimeout as sleep } from 'node:timers/promises';
import { asOwner } from '../../core/database/owner.ts';

const LOOK_EVERY_MS = 20;
const GIVE_UP_AFTER_MS = 60_000;

// Work passes from one of these tables to the next in one transaction, so one statement misses none.
const BUSY = `
  select 'events' as name from lvng_private.row_changes
  union select task_identifier from graphile_worker.jobs where locked_at is not null or (run_at <= now() and attempts < max_attempts)
  union select 'runs' from lvng.workflow_runs where due_at <= now()`;

/** Waits until no background work is due. Work that waits for its time, such as a retry, is not due. */
export function untilIdle(databaseUrl: string): Promise<void> {
  const deadline = Date.now() + GIVE_UP_AFTER_MS;
  return asOwner(databaseUrl, async (client) => {
    for (;;) {
      await client.query('select lvng_private.number_changes()');
      const names = (await client.query<{ name: string }>(BUSY)).rows.map(({ name }) => name);
      if (names.length === 0) return;
      if (Date.now() > deadline)
        throw new Error(`After a minute, the server is still at work on: ${names.join(', ')}`);
      await sleep(LOOK_EVERY_MS);
    }
  });
}
