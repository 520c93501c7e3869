import { z } from 'zod';
import { hashSecret, newSecret } from '../../core/credentials/secrets.ts';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, shownOnce, succeeded, time } from '../../core/operations/envelopes.ts';
import { toWrite } from './rows.ts';
import { storeWebhookSecret } from './webhook-secret.ts';

export const createKey = defineOperation({
  name: 'platform_integrations_create_key',
  summary:
    "Make the key that a bridge posts to /v2/ingest with; it replaces the integration's last",
  method: 'POST',
  path: '/api/v2/platform-integrations/:id/api-key',
  access: toWrite,
  statuses: [201],
  replaces: true,
  shownOnce: ['api_key'],
  output: z.object({ api_key: shownOnce, api_key_created_at: time, message: z.string() }),
  async handler({ db, params }) {
    const key = newSecret('lvng_plat_', 24);
    const rows = await db.queryAndMayCommit<{ api_key_created_at: string }>(
      sql`select lvng_private.store_platform_key(${params.id}, ${hashSecret(key)}) as api_key_created_at`,
    );
    return {
      api_key: key,
      ...found(rows, 'Integration'),
      message: 'API key generated successfully. This key will only be shown once.',
    };
  },
});

export const revokeKey = defineOperation({
  name: 'platform_integrations_revoke_key',
  summary: "Revoke the integration's key",
  method: 'DELETE',
  path: '/api/v2/platform-integrations/:id/api-key',
  access: toWrite,
  output: succeeded.extend({ message: z.string() }),
  async handler({ db, params }) {
    await db.queryAndMayCommit(sql`select lvng_private.store_platform_key(${params.id}, null)`);
    return { success: true, message: 'API key revoked successfully' };
  },
});

export const rotateSecret = defineOperation({
  name: 'platform_integrations_rotate_secret',
  summary: 'Replace the secret that a bridge signs with, and show the new one',
  method: 'POST',
  path: '/api/v2/platform-integrations/:id/webhook-secret',
  access: toWrite,
  shownOnce: ['webhook_secret'],
  output: one(z.object({ webhook_secret: shownOnce })),
  handler: async (context) => ({
    success: true,
    data: { webhook_secret: await storeWebhookSecret(context, context.params.id) },
  }),
});
