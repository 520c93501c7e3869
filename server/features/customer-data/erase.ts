import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { defineJob } from '../../core/jobs/define.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, uuid } from '../../core/operations/envelopes.ts';
import { requireOwnerOf } from './owners.ts';

const CONFIRMATION = 'erase everything';
const FIRST_BATCH = 10;
const LARGEST_BATCH = 10_000;
const BATCH_MS = 250;

export const eraseCustomer = defineOperation({
  name: 'customers_erase',
  summary: 'Erase the customer and all of its data, for good',
  description:
    'For a signed-in owner. Access ends at once, and the rows are then deleted in the background.',
  method: 'POST',
  path: '/api/v2/customers/:id/erase',
  access: { scope: 'session', adminsOnly: true },
  decides: true,
  body: z.object({ confirm: z.literal(CONFIRMATION, `must be "${CONFIRMATION}"`) }),
  statuses: [202],
  output: one(z.object({ id: uuid, status: z.literal('erasing') })),
  async handler({ db, caller, params: { id } }) {
    requireOwnerOf(id, caller);
    await db.queryAndMayCommit(sql`select lvng_private.begin_erasure(${id})`);
    return { success: true, data: { id, status: 'erasing' as const } };
  },
});

export const eraseRows = defineJob({
  name: 'customers.erase',
  input: z.object({ id_hash: z.hex() }),
  async run({ input, services, stopping }) {
    const idHash = Buffer.from(input.id_hash, 'hex');
    // Rows differ a thousandfold in what they cost, so each table's batches are sized by their time.
    let [step, limit] = [0, FIRST_BATCH];
    for (;;) {
      stopping.throwIfAborted();
      const startedAt = performance.now();
      const [row] = await services.database.unscoped<{ next: number | null }>(
        sql`select lvng_private.erase_some(${idHash}, ${step}, ${limit}) as next`,
      );
      if (!row || row.next === null) return services.logger.info('A customer was erased');
      const resized = performance.now() - startedAt < BATCH_MS ? limit * 2 : limit / 2;
      limit =
        row.next === step
          ? Math.min(Math.max(Math.ceil(resized), FIRST_BATCH), LARGEST_BATCH)
          : FIRST_BATCH;
      step = row.next;
    }
  },
  abandon: () => Promise.reject(new Error('An erasure has no actor to lose')),
});
