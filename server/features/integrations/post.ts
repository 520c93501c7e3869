// How other features use an integration.
import type { Db, InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { Services } from '../../core/services.ts';
import { connect, type Connection } from './connection.ts';
import type { Adapter } from './platform.ts';
import { PlatformError } from './platform-error.ts';
import { platformNamed } from './platforms/index.ts';
import { MAX_MESSAGE_LENGTH, partsOf } from './text.ts';

interface PlatformPost {
  platform: string;
  workspaceId: string;
  /** The platform's id, or `#name`. */
  channel: string;
  message: string;
  /** The same on each attempt. Only Discord can tell a repeat by it. */
  idempotencyKey: string;
}

/** The platforms that the workspace has an enabled integration for. Any member may ask. */
export async function connectedPlatforms(db: Db, workspaceId: string): Promise<string[]> {
  const rows = await db.query<{ name: string }>(
    sql`select lvng_private.connected_platforms(${workspaceId}) as name`,
  );
  return rows.map(({ name }) => name);
}

async function findChannel(adapter: Adapter, title: string, channel: string): Promise<string> {
  if (!channel.startsWith('#')) return channel;
  const listed = await adapter.listChannels();
  const match = listed.find(({ name }) => `#${name}`.toLowerCase() === channel.toLowerCase());
  if (match) return match.id;
  throw new PlatformError(`${title} has no channel ${channel} that the bot can see`);
}

/** `inScope` may be any member's. Throws a PlatformError, or the reason of `signal`. */
export async function postToPlatform(
  { services, inScope, signal }: { services: Services; inScope: InScope; signal?: AbortSignal },
  { platform: name, workspaceId, channel: given, message, idempotencyKey }: PlatformPost,
): Promise<{ channel_id: string; message_ids: string[] }> {
  const platform = platformNamed(name);
  const channel = given.trim();
  const texts = partsOf(message, platform);
  if (texts.length === 0 || message.length > MAX_MESSAGE_LENGTH) {
    throw new PlatformError('The message must have 1 to 40,000 characters, not all blank');
  }
  const [row] = await inScope((db) =>
    db.query<{ connection: Connection; channel_id: string | null }>(
      sql`select * from lvng_private.workspace_connection(${workspaceId}, ${name}, ${channel})`,
    ),
  );
  if (!row) {
    throw new PlatformError(
      `${platform.title} is not connected: an admin can add a ${name} integration to this workspace`,
    );
  }
  if (!row.connection.is_running) {
    throw new PlatformError(`The ${platform.title} integration or its workspace is disabled`);
  }

  try {
    const adapter = connect(services, row.connection, signal ?? AbortSignal.any([]));
    const channelId = row.channel_id ?? (await findChannel(adapter, platform.title, channel));
    const ids: string[] = [];
    for (const [index, text] of texts.entries()) {
      const id = await adapter.post({
        channelId,
        text,
        idempotencyKey: `${idempotencyKey} ${index}`,
      });
      if (id !== null) ids.push(id);
    }
    return { channel_id: channelId, message_ids: ids };
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  }
}
