import { z } from 'zod';
import { sql, type Sql } from '../../core/database/sql.ts';
import type { Access } from '../../core/operations/access.ts';
import { time, uuid } from '../../core/operations/envelopes.ts';

export const toRead: Access = { scope: 'integrations:read', adminsOnly: true, inWorkspace: true };
export const toWrite: Access = { ...toRead, scope: 'integrations:write' };

const masked = z.literal('***');

export const integration = z
  .object({
    id: uuid,
    workspace_id: uuid,
    platform: z.string(),
    config: z.object({ configured: z.boolean() }),
    webhook_secret: masked,
    enabled: z.boolean(),
    connected: z.boolean().nullable().describe('Null until its config has been tried.'),
    last_connected_at: time.nullable(),
    connection_error: z.string().nullable(),
    api_key: masked.nullable(),
    api_key_created_at: time.nullable(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'PlatformIntegration' });
export type Integration = z.infer<typeof integration>;

export const selectIntegrations: Sql = sql`
  select id, workspace_id, platform, json_build_object('configured', configured) as config, '***' as webhook_secret,
    enabled, connected, last_connected_at, connection_error,
    case when api_key_created_at is not null then '***' end as api_key, api_key_created_at, created_at, updated_at
  from lvng.platform_integrations`;

export const DIRECTIONS = ['inbound', 'outbound', 'both'] as const;

export const channel = z
  .object({
    id: uuid,
    integration_id: uuid,
    platform_channel_id: z.string(),
    platform_server_id: z.string().nullable(),
    channel_name: z.string(),
    channel_type: z.string(),
    channel_topic: z.string().nullable(),
    auto_sync_messages: z.boolean(),
    sync_direction: z.enum(DIRECTIONS).nullable().describe('Null counts as `both`.'),
    lvng_conversation_id: uuid
      .nullable()
      .describe('Null too when you are not in that conversation.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'PlatformChannel' });
export type Channel = z.infer<typeof channel>;

export const selectChannels: Sql = sql`
  select id, integration_id, platform_channel_id, platform_server_id, channel_name, channel_type, channel_topic,
    auto_sync_messages, sync_direction, lvng_private.mapped_conversation(id) as lvng_conversation_id, created_at, updated_at
  from lvng.platform_channels`;
