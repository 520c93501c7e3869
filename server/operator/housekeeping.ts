import type { CronTask } from '../core/cron.ts';
import { asOwner } from '../core/database/owner.ts';
import type { Primary } from '../core/database/primary.ts';
import { HOUR_MS, startOf } from '../core/limits/key-usage.ts';
import type { Logger } from '../core/logger.ts';

/**
 * Runs every `lvng_private.sweep_*` function, unless some server has done so in this hour, and says
 * whether it did. Each has its own transaction, so one that fails stops none of the others.
 */
export function sweepOnce(database: string | Primary, logger: Logger): Promise<boolean> {
  return asOwner(database, async (client) => {
    await client.query("set statement_timeout = 0; set lock_timeout = '1min'");
    const { rows } = await client.query<{ sweep: string }>(
      "select sweep::text from lvng_private.sweeps() sweep where (select lvng_private.claim_chore('sweep', $1))",
      [new Date(startOf(HOUR_MS, Date.now()))],
    );
    for (const { sweep } of rows) {
      await client.query(`select ${sweep}()`).catch((err: unknown) => {
        logger.error(
          { err, sweep },
          'A part of the housekeeping failed, and waits for the next hour',
        );
      });
    }
    return rows.length > 0;
  });
}

/** Every server asks every ten minutes, so one that is down at the hour misses nothing. */
export const housekeeping = (database: Primary): CronTask => ({
  name: 'Housekeeping',
  every: '*/10 * * * *',
  async run({ logger }) {
    if (await sweepOnce(database, logger)) logger.info('Housekeeping done');
  },
});
