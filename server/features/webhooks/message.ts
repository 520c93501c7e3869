// What a receiver gets.
import { createHmac } from 'node:crypto';
import { sql, type Sql } from '../../core/database/sql.ts';
import type { Place } from '../../core/encryption/vault.ts';
import { packageName, version } from '../../core/package.ts';
import { standardSignature } from '../../core/standard-webhooks.ts';

export interface Payload {
  id: string;
  event: string;
  timestamp: string;
  data: Record<string, unknown>;
}

/**
 * Of the delivery `d`. Null when the caller may not read the event, or it has left the log. It is
 * read anew for each attempt, so what was deleted meanwhile is not sent. Not jsonb, which sorts keys.
 */
export const payloadColumn: Sql = sql`(
  select json_build_object('id', d.event_id, 'event', d.event, 'timestamp', lvng_private.iso_time(at), 'data', data)
  from (
    select e.created_at, e.data || jsonb_build_object('event_cursor', e.number) from lvng.events e
    where e.stream_id = d.stream_id and e.number = d.event_number
    union all
    select d.created_at, jsonb_build_object('webhook_id', d.webhook_id) where d.stream_id is null
    union all
    select e.created_at, e.data || jsonb_build_object('event_cursor', d.event_number)
    from lvng_private.read_row_event(d.stream_id, d.event_number) e
    limit 1
  ) source (at, data)
) as payload`;

export function placeOfSecret(customerId: string, webhookId: string): Place {
  return { table: 'lvng_private.webhook_secrets', customerId, id: webhookId };
}

/** `secrets` has the current one, and while a rotation's overlap lasts, the one before. */
export function signedMessage(
  payload: Payload,
  secrets: string[],
): { headers: Record<string, string>; body: string } {
  // Some receivers parse the body and write it again before they verify, so it is exactly what this gives.
  const body = JSON.stringify(payload);
  const timestamp = String(Math.floor(Date.now() / 1000));
  const [current = '', previous] = secrets.map((secret) =>
    createHmac('sha256', secret).update(body).digest('hex'),
  );
  const headers = {
    'content-type': 'application/json',
    'user-agent': `${packageName}/${version}`,
    'webhook-id': payload.id,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets
      .map((secret) => standardSignature(secret, payload.id, timestamp, body))
      .join(' '),
    'x-lvng-signature': current,
    ...(previous && { 'x-lvng-signature-previous': previous }),
  };
  return { headers, body };
}
