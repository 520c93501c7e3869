// What a user's own program posts, with the integration's key or signed with its webhook secret.
import { z } from 'zod';
import { hashSecret } from '../../core/credentials/secrets.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found, invalid } from '../../core/errors.ts';
import { textOf } from '../../core/http/json-body.ts';
import { parseForeignJson } from '../../core/json.ts';
import type { PublicContext } from '../../core/operations/define.ts';
import { uuid } from '../../core/operations/envelopes.ts';
import { anyObject, name, nonBlank } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Connection } from './connection.ts';
import type { Change } from './platform.ts';
import { storeChange } from './store-change.ts';
import { MAX_AUTHOR_LENGTH, MAX_MESSAGE_LENGTH } from './text.ts';

export const receipt = z.object({
  result: z
    .string()
    .describe('`created`, `edited`, `deleted`, `duplicate`, `ignored`, `not_synced` or `event`.'),
  event_id: uuid.optional().describe('Of the `ingest.received` event.'),
});
type Receipt = z.infer<typeof receipt>;

const theirId = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  nonBlank(200),
);
const place = z.object({ channel_id: theirId, message_id: theirId, channel_name: name.nullish() });
const message = place.extend({
  author: nonBlank(MAX_AUTHOR_LENGTH),
  content: nonBlank(MAX_MESSAGE_LENGTH),
  parent_message_id: theirId.nullish(),
  edited: z.boolean().nullish(),
});

function changeOf(body: Record<string, unknown>): Omit<Change, 'channelId' | 'messageId'> {
  if (body.deleted === true) return { kind: 'deleted' };
  const { author, content, parent_message_id, edited } = parse(message, body);
  return {
    kind: edited ? 'edited' : 'created',
    author,
    text: content,
    parentId: parent_message_id,
  };
}

export async function receiveFromBridge(
  { services, requestInfo, bytes }: PublicContext,
  connection: Connection,
  repeatKey: string | undefined,
): Promise<Receipt> {
  await services.limits.chargeInbound(requestInfo, connection.id);
  if (!connection.is_running) {
    throw new ApiError('CONFLICT', 'This integration or its workspace is disabled');
  }
  const text = textOf(bytes, requestInfo.headers['content-type']);
  if (!text.trim()) throw invalid('body', 'is required');
  const payload = parseForeignJson(text);

  const body = anyObject.safeParse(payload).data ?? {};
  if (
    'channel_id' in body &&
    'message_id' in body &&
    ('content' in body || body.deleted === true)
  ) {
    const { channel_id: channelId, message_id: messageId, channel_name } = parse(place, body);
    const change = { ...changeOf(body), channelId, messageId };
    return { result: await storeChange(services, connection, change, channel_name ?? channelId) };
  }

  const keyHash = repeatKey ? hashSecret(`${connection.id} ${repeatKey}`) : null;
  const rows = await services.database.unscoped<{ event_id: string }>(
    sql`select lvng_private.ingest(${connection.id}, ${JSON.stringify(payload)}, ${keyHash}) as event_id`,
  );
  return { result: 'event', ...found(rows, 'Integration') };
}
