import { everyTime } from './core/cron.ts';
import { asOwner } from './core/database/owner.ts';
import { HOUR_MS, startOf } from './core/limits/key-usage.ts';
import type { Logger } from './core/logger.ts';

/** Deletes what has outlived its time, unless some server has done so in this hour. Says whether it did. */
export function sweepOnce(databaseUrl: string): Promise<boolean> {
  return asOwner(databaseUrl, async (client) => {
    await client.query('set statement_timeout = 0');
    // One statement: if the sweep fails, the hour is not claimed either.
    const { rows } = await client.query(
      "select lvng_private.sweep() where lvng_private.claim_chore('sweep', $1)",
      [new Date(startOf(HOUR_MS, Date.now()))],
    );
    return rows.length > 0;
  });
}

/** Every server asks every ten minutes, so one that is down at the hour misses nothing. Returns what stops it. */
export function startHousekeeping(databaseUrl: string, logger: Logger): () => Promise<void> {
  return everyTime('*/10 * * * *', async () => {
    try {
      if (await sweepOnce(databaseUrl)) logger.info('Housekeeping done');
    } catch (err) {
      logger.warn({ err }, 'Housekeeping failed, and will be tried again');
    }
  });
}
