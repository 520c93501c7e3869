import { sql } from '../../core/database/sql.ts';
import type { Context } from '../../core/operations/define.ts';
import { newSigningSecret } from '../../core/standard-webhooks.ts';
import { placeOf } from './connection.ts';

export async function storeWebhookSecret(
  { db, caller, services }: Context,
  id: string,
): Promise<string> {
  const secret = newSigningSecret();
  const sealed = services.vault.seal(placeOf({ id, customer_id: caller.customerId ?? '' }), secret);
  await db.query(sql`select lvng_private.store_platform_webhook_secret(${id}, ${sealed})`);
  return secret;
}
