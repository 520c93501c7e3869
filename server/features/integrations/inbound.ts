import { z } from 'zod';
import { presentedCredential } from '../../core/credentials/presented.ts';
import { hashSecret } from '../../core/credentials/secrets.ts';
import { STRANGERS } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { found, invalidCredentials } from '../../core/errors.ts';
import { definePublicOperation, type PublicContext } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import { standardSignature } from '../../core/standard-webhooks.ts';
import { KeyedMutex } from '../../core/keyed-mutex.ts';
import { receipt, receiveFromBridge } from './bridge.ts';
import { configOf, connect, secretOf, type Connection } from './connection.ts';
import { requireSignature } from './signatures.ts';
import { storeChange } from './store-change.ts';

const answer = z.union([one(receipt), z.object({ challenge: z.string() })]);

// Reading an event may wait for the author's name, and the next one must not overtake it.
const mutex = new KeyedMutex();

/** Returns the post's `webhook-id`. */
function verifyBridge(
  { services, requestInfo, bytes }: PublicContext,
  connection: Connection,
): string {
  const [id = '', timestamp = '', signatures = ''] = ['id', 'timestamp', 'signature'].map((name) =>
    String(requestInfo.headers[`webhook-${name}`] ?? ''),
  );
  const secret = secretOf(services, connection, 'webhook_secret');
  if (!secret || !id) throw invalidCredentials('no webhook-id, or no readable secret');
  const expected = standardSignature(secret, id, timestamp, bytes);
  requireSignature(expected, signatures.split(' '), timestamp);
  return id;
}

async function receiveFromPlatform(
  { services, requestInfo, bytes }: PublicContext,
  connection: Connection,
): Promise<z.infer<typeof answer>> {
  const receive =
    configOf(services, connection) && connect(services, connection, AbortSignal.any([])).receive;
  if (!receive) throw invalidCredentials('nothing to verify a platform event with');
  const read = await receive({ headers: requestInfo.headers, bytes });
  await services.limits.chargeInbound(requestInfo, connection.id);

  return mutex.run(connection.id, async () => {
    const { change, serviceUrl, answer } = await read();
    if (serviceUrl && serviceUrl !== connection.service_url) {
      await services.database.unscoped(
        sql`select lvng_private.learn_service_url(${connection.id}, ${connection.config_version}, ${serviceUrl})`,
      );
    }
    // A success also when nothing is synced: a platform gives up on an address that keeps refusing.
    return (
      answer ?? { success: true, data: { result: await storeChange(services, connection, change) } }
    );
  });
}

export const receiveEvent = definePublicOperation({
  name: 'platform_events_receive',
  summary: "Takes a platform's signed events, and a bridge's posts signed with the webhook secret",
  method: 'POST',
  path: '/api/v2/platform-integrations/:id/events',
  access: 'inbound',
  output: answer,
  async handler(context) {
    const rows = await context.services.database.unscoped<{ connection: Connection }>(
      sql`select lvng_private.inbound_connection(${context.params.id}) as connection`,
      STRANGERS,
    );
    const { connection } = found(rows, 'Integration');
    if (!context.requestInfo.headers['webhook-signature'])
      return receiveFromPlatform(context, connection);
    const id = verifyBridge(context, connection);
    return { success: true, data: await receiveFromBridge(context, connection, `signed ${id}`) };
  },
});

export const ingest = definePublicOperation({
  name: 'ingest_create',
  summary:
    "With an integration's lvng_plat_ key: takes a bridge's message, or other JSON as an event",
  method: 'POST',
  path: '/v2/ingest',
  access: 'inbound',
  output: one(receipt),
  async handler(context) {
    const { services, requestInfo } = context;
    const presented = presentedCredential(requestInfo, services.config, services.publicUrl);
    if (presented?.kind !== 'key') throw invalidCredentials('no platform key');
    const [row] = await services.database.unscoped<{ connection: Connection }>(
      sql`select lvng_private.connection_of_key(${hashSecret(presented.secret)}) as connection`,
      STRANGERS,
    );
    if (!row) throw invalidCredentials('unknown platform key');
    const repeatKey = requestInfo.headers['idempotency-key']?.toString();
    return { success: true, data: await receiveFromBridge(context, row.connection, repeatKey) };
  },
});
