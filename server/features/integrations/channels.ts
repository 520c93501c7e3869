import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import { storableText } from '../../core/json.ts';
import { authorize } from '../../core/operations/access.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { succeeded } from '../../core/operations/envelopes.ts';
import { choice, id } from '../../core/operations/fields.ts';
import { connect, ownConnection } from './connection.ts';
import type { RemoteChannel } from './platform.ts';
import { platformFailure } from './platform-error.ts';
import { channel, DIRECTIONS, selectChannels, toRead, toWrite, type Channel } from './rows.ts';

// Within the two minutes that an Idempotency-Key's claim lasts.
const LISTING_DEADLINE_MS = 100_000;

const remoteChannel = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  topic: z.string().nullable(),
  serverId: z.string().nullable(),
});

/** A channel can be on two pages, when the list changes between them. */
function storable(listed: RemoteChannel[]): RemoteChannel[] {
  return [...new Map(listed.map((one) => [one.id, one])).values()].map((one) => ({
    ...one,
    name: storableText(one.name),
    topic: one.topic && storableText(one.topic),
  }));
}

export const syncChannels = defineOperation({
  name: 'platform_channels_sync',
  summary: "Fetch the platform's channels; those already known keep their settings",
  method: 'POST',
  path: '/api/v2/platform-integrations/:id/sync-channels',
  access: toWrite,
  callsOut: true,
  output: succeeded.extend({ channelCount: z.int(), channels: z.array(remoteChannel) }),
  async handler({ db, params, services }) {
    const connection = await ownConnection(db, params.id);
    let channels: RemoteChannel[];
    try {
      const adapter = connect(services, connection, AbortSignal.timeout(LISTING_DEADLINE_MS));
      channels = storable(await adapter.listChannels());
    } catch (error) {
      const { message, retryAfter } = platformFailure(error);
      throw new ApiError('PLATFORM_ERROR', message, {
        retryAfter: Math.ceil(retryAfter) || undefined,
      });
    }
    await db.queryAndMayCommit(
      sql`select lvng_private.store_platform_channels(${params.id}, ${JSON.stringify(channels)})`,
    );
    return { success: true, channelCount: channels.length, channels };
  },
});

export const listChannels = defineOperation({
  name: 'platform_channels_list',
  summary: "List an integration's known channels, by name",
  method: 'GET',
  path: '/api/v2/platform-integrations/:id/channels',
  access: toRead,
  output: z.object({ channels: z.array(channel) }),
  async handler({ db, params }) {
    const [integrations, channels] = await Promise.all([
      db.query(sql`select from lvng.platform_integrations where id = ${params.id}`),
      db.queryAndMayCommit<Channel>(
        sql`${selectChannels} where integration_id = ${params.id} order by lower(channel_name), platform_channel_id`,
      ),
    ]);
    found(integrations, 'Integration');
    return { channels };
  },
});

export const updateChannel = defineOperation({
  name: 'platform_channels_update',
  summary: 'Map a channel to a conversation, and choose how they sync; the sync then acts as you',
  method: 'PATCH',
  path: '/api/v2/platform-integrations/channels/:channelId',
  access: toWrite,
  body: z
    .object({
      auto_sync_messages: z.boolean(),
      sync_direction: choice(DIRECTIONS).nullable(),
      lvng_conversation_id: id.nullable(),
    })
    .partial(),
  output: z.object({ channel }),
  async handler({ db, params, body, caller }) {
    const [[saved], rows] = await Promise.all([
      db.query<{ is_mapped: boolean }>(
        sql`select lvng_private.save_platform_channel(${params.channelId}, ${body}) as is_mapped`,
      ),
      db.query<Channel>(sql`${selectChannels} where id = ${params.channelId}`),
    ]);
    const changed = found(rows, 'Channel');
    // A mapping would otherwise be a way for a key to read or write what its scopes do not allow.
    const needs = (verb: 'read' | 'write'): void =>
      authorize(caller, { scope: `conversations:${verb}`, inWorkspace: true }, { writes: true });
    if (saved?.is_mapped) needs('read');
    if (saved?.is_mapped && changed.auto_sync_messages && changed.sync_direction !== 'outbound') {
      needs('write');
    }
    return { channel: changed };
  },
});
