import { randomInt } from 'node:crypto';
import cron from 'node-cron';
import { asOwner } from './core/database/owner.ts';
import type { Logger } from './core/logger.ts';

/** Deletes what has outlived its time, once an hour. Returns what stops it. */
export function startHousekeeping(databaseUrl: string, logger: Logger): () => Promise<void> {
  const task = cron.schedule(`${randomInt(60)} * * * *`, async () => {
    try {
      await asOwner(databaseUrl, (client) => client.query('select lvng_private.sweep()'));
    } catch (err) {
      logger.warn({ err }, 'Housekeeping failed, and runs again in an hour');
    }
  });
  return async () => task.destroy();
}
