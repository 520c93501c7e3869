import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, paging } from '../../core/operations/fields.ts';
import { payloadColumn } from './message.ts';

const STATUSES = ['pending', 'succeeded', 'failed'] as const;
const outcome = { response_status: z.int().nullable(), error: z.string().nullable() };

const delivery = z
  .object({
    id: uuid,
    webhook_id: uuid,
    event_id: uuid.describe('The `webhook-id` that the receiver gets.'),
    event: z.string(),
    status: z.enum(STATUSES),
    attempts: z.int(),
    ...outcome,
    attempt_log: z.array(z.object({ at: time, duration_ms: z.int(), ...outcome })),
    next_attempt_at: time.nullable(),
    delivered_at: time.nullable(),
    created_at: time,
  })
  .meta({ id: 'WebhookDelivery' });
type Delivery = z.infer<typeof delivery>;

const logEntry = delivery.extend({
  payload: storedObject
    .nullable()
    .describe('Null when you may not read the event, or it has left the log.'),
});

const columns = sql`
  id, webhook_id, event_id, event, status, attempts, response_status, error, attempt_log,
  next_attempt_at, delivered_at, created_at`;

async function readDeliveryAndMayCommit(
  db: CommittableDb,
  id: string,
): Promise<{ success: boolean; data: Delivery }> {
  const rows = await db.queryAndMayCommit<Delivery>(
    sql`select ${columns} from lvng.webhook_deliveries where id = ${id}`,
  );
  return { success: true, data: found(rows, 'Delivery') };
}

export const testWebhook = defineOperation({
  name: 'webhooks_test',
  summary: 'Queue a `webhook.test` event for this endpoint alone',
  method: 'POST',
  path: '/api/v2/developer/webhooks/:id/test',
  access: { scope: 'webhooks:write', adminsOnly: true },
  output: one(delivery),
  async handler({ db, params }) {
    const rows = await db.query<{ id: string }>(
      sql`select lvng_private.queue_test_delivery(${params.id}) as id`,
    );
    return readDeliveryAndMayCommit(db, found(rows, 'Webhook').id);
  },
});

export const listDeliveries = defineOperation({
  name: 'webhook_deliveries_list',
  summary: "A webhook's deliveries of the last 30 days, newest first",
  method: 'GET',
  path: '/api/v2/developer/webhooks/:id/deliveries',
  access: { scope: 'webhooks:read', adminsOnly: true },
  query: z.object({ ...paging, status: choice(STATUSES).optional(), event: z.string().optional() }),
  output: many(logEntry),
  async handler({ db, params, query }) {
    found(await db.query(sql`select from lvng.webhooks where id = ${params.id}`), 'Webhook');
    const page = await pageAndMayCommit<z.infer<typeof logEntry>>(db, query, {
      select: sql`${columns}, ${payloadColumn}`,
      from: sql`lvng.webhook_deliveries d ${where(
        sql`webhook_id = ${params.id}`,
        query.status && sql`status = ${query.status}`,
        query.event && sql`event = ${query.event}`,
      )}`,
      orderBy: sql`created_at desc, id desc`,
    });
    return { success: true, ...page };
  },
});

export const retryDelivery = defineOperation({
  name: 'webhook_deliveries_retry',
  summary: 'Send a delivery again now, under the same id',
  method: 'POST',
  path: '/api/v2/developer/webhooks/:id/deliveries/:deliveryId/retry',
  access: { scope: 'webhooks:write', adminsOnly: true },
  output: one(delivery),
  async handler({ db, params }) {
    await db.query(
      sql`select lvng_private.queue_delivery_again(${params.id}, ${params.deliveryId})`,
    );
    return readDeliveryAndMayCommit(db, params.deliveryId);
  },
});
