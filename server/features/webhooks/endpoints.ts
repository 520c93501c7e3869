import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { eventsMatching } from '../../core/modules/names.ts';
import { authorize } from '../../core/operations/access.ts';
import { defineOperation, type Context } from '../../core/operations/define.ts';
import { many, one, shownOnce, succeeded, time } from '../../core/operations/envelopes.ts';
import { paging, withDefault } from '../../core/operations/fields.ts';
import type { Services } from '../../core/services.ts';
import { newSigningSecret } from '../../core/standard-webhooks.ts';
import { placeOfSecret } from './message.ts';
import {
  eventPatterns,
  newWebhook,
  ownSecret,
  webhook,
  webhookChanges,
  type Webhook,
} from './schemas.ts';

const DAY_SECONDS = 24 * 3600;
const columns = sql`id, url, events, description, enabled, disabled_reason, actor_id, created_at, updated_at`;

async function checkUrl(
  { body }: { body: { url?: string } },
  { outbound }: Services,
): Promise<void> {
  const refusal = body.url && (await outbound.whyRefused(body.url));
  if (refusal) throw invalid('url', `is refused: ${refusal}`);
}

/**
 * A webhook would otherwise be a way for a key to read what its scopes do not allow. `*` asks for no
 * scope of an app's: each of an app's events is checked against the saved scopes as it happens.
 */
function requireReadable({ caller, services: { registry } }: Context, { events }: Webhook): void {
  for (const pattern of events) {
    for (const name of eventsMatching(registry, pattern)) {
      if (pattern === '*' && registry.appEvents.includes(name)) continue;
      authorize(caller, { scope: `${registry.events[name]}:read` }, { writes: true });
    }
  }
}

async function storeSecretAndMayCommit(
  { db, caller, services }: Context,
  id: string,
  { secret: given, grace_seconds = 0 }: { secret?: string | null; grace_seconds?: number },
): Promise<{ secret: string; previous_secret_expires_at: string | null }> {
  const secret = given ?? newSigningSecret();
  const sealed = services.vault.seal(placeOfSecret(caller.customerId ?? '', id), secret);
  const rows = await db.queryAndMayCommit<{ previous_secret_expires_at: string | null }>(
    sql`select lvng_private.store_webhook_secret(${id}, ${sealed}, ${grace_seconds}) as previous_secret_expires_at`,
  );
  return { secret, ...found(rows, 'Webhook') };
}

export const createWebhook = defineOperation({
  name: 'webhooks_create',
  summary: 'Add an endpoint that events are posted to',
  method: 'POST',
  path: '/api/v2/developer/webhooks',
  access: { scope: 'webhooks:write', adminsOnly: true },
  bodyFor: (names) => newWebhook.extend({ events: eventPatterns(names) }),
  statuses: [201],
  shownOnce: ['secret'],
  output: one(webhook.extend({ secret: shownOnce })),
  check: checkUrl,
  async handler(context) {
    const { db, body } = context;
    const rows = await db.query<Webhook>(sql`
      insert into lvng.webhooks (url, events, description, enabled)
      values (${body.url}, ${body.events}, ${body.description}, ${body.enabled ?? true}) returning ${columns}`);
    const created = found(rows, 'Webhook');
    requireReadable(context, created);
    const { secret } = await storeSecretAndMayCommit(context, created.id, body);
    return { success: true, data: { ...created, secret } };
  },
});

export const listWebhooks = defineOperation({
  name: 'webhooks_list',
  summary: 'List webhooks, newest first',
  method: 'GET',
  path: '/api/v2/developer/webhooks',
  access: { scope: 'webhooks:read', adminsOnly: true },
  query: z.object(paging),
  output: many(webhook),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Webhook>(db, query, {
      select: columns,
      from: sql`lvng.webhooks`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const getWebhook = defineOperation({
  name: 'webhooks_get',
  summary: 'Get a webhook, without its secret',
  method: 'GET',
  path: '/api/v2/developer/webhooks/:id',
  access: { scope: 'webhooks:read', adminsOnly: true },
  output: one(webhook),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Webhook>(
      sql`select ${columns} from lvng.webhooks where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Webhook') };
  },
});

export const updateWebhook = defineOperation({
  name: 'webhooks_update',
  summary: 'Change, disable or enable a webhook; from then on it acts as you',
  method: 'PATCH',
  path: '/api/v2/developer/webhooks/:id',
  access: { scope: 'webhooks:write', adminsOnly: true },
  bodyFor: (names) => webhookChanges.extend({ events: eventPatterns(names).optional() }),
  output: one(webhook),
  check: checkUrl,
  async handler(context) {
    const { db, params, body } = context;
    const rows = await db.query<Webhook>(sql`
      update lvng.webhooks set ${assignments(webhookChanges, body)} where id = ${params.id} returning ${columns}`);
    const data = found(rows, 'Webhook');
    requireReadable(context, data);
    return { success: true, data };
  },
});

export const deleteWebhook = defineOperation({
  name: 'webhooks_delete',
  summary: 'Delete a webhook and its delivery log',
  method: 'DELETE',
  path: '/api/v2/developer/webhooks/:id',
  access: { scope: 'webhooks:write', adminsOnly: true },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.webhooks where id = ${params.id} returning id`,
      ),
      'Webhook',
    );
    return { success: true };
  },
});

export const rotateWebhookSecret = defineOperation({
  name: 'webhooks_rotate_secret',
  summary: 'Give a webhook a new secret; for the grace period, both sign',
  method: 'POST',
  path: '/api/v2/developer/webhooks/:id/rotate-secret',
  access: { scope: 'webhooks:write', adminsOnly: true },
  body: z.strictObject({
    grace_seconds: withDefault(
      z
        .int()
        .min(0)
        .max(30 * DAY_SECONDS),
      DAY_SECONDS,
    ),
    secret: ownSecret,
  }),
  shownOnce: ['secret'],
  output: one(webhook.extend({ secret: shownOnce, previous_secret_expires_at: time.nullable() })),
  async handler(context) {
    const { db, params, body } = context;
    const rows = await db.query<Webhook>(
      sql`select ${columns} from lvng.webhooks where id = ${params.id}`,
    );
    const data = found(rows, 'Webhook');
    return {
      success: true,
      data: { ...data, ...(await storeSecretAndMayCommit(context, params.id, body)) },
    };
  },
});
