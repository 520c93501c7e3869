import { z } from 'zod';
import type { CommittableDb, Db } from '../../core/database/database.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql, where } from '../../core/database/sql.ts';
import { forbidden, found, invalid } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { pagination, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import {
  choice,
  description,
  id,
  name,
  paging,
  withDefault,
} from '../../core/operations/fields.ts';
import { targetWorkspace } from '../tenants/index.ts';
import { unreadCount, withSeenCounts } from './rows.ts';
import { blameMemberIds, seatMembers } from './seating.ts';

const CHANNEL_TYPES = ['public', 'private'] as const;

const channel = z
  .object({
    id: uuid,
    name: z.string(),
    topic: z.string().nullable(),
    channel_type: z.enum(CHANNEL_TYPES),
    workspace_id: uuid,
    is_archived: z.boolean(),
    member_count: z
      .int()
      .describe('Those who were added. Everyone else is in a public channel too.'),
    unread_count: z.int(),
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Channel' });
type Channel = z.infer<typeof channel>;

const columns = sql`
  c.id, c.name, c.description as topic, c.channel_type, c.workspace_id, c.is_archived, c.member_count,
  ${unreadCount} as unread_count, c.created_by, c.created_at, c.updated_at`;
const isChannel = sql`c.workspace_id is not null`;
const oneChannel = succeeded.extend({ channel });
const columnChanges = z.object({ name, description, is_archived: z.boolean() });

async function readChannelAndMayCommit(
  db: CommittableDb,
  channelId: string,
): Promise<z.infer<typeof oneChannel>> {
  const rows = await db.queryAndMayCommit<Channel>(
    sql`select ${columns} from ${withSeenCounts} where c.id = ${channelId} and ${isChannel}`,
  );
  return { success: true, channel: found(rows, 'Channel') };
}

async function lockAsAdmin(db: Db, channelId: string): Promise<{ channel_type: string }> {
  const rows = await db.query<{ role: string; channel_type: string }>(sql`
    select lvng_private.lock_conversation(c.id) as role, c.channel_type
    from lvng.conversations c where c.id = ${channelId} and ${isChannel}`);
  const locked = found(rows, 'Channel');
  if (locked.role !== 'admin')
    throw forbidden("Only the channel's admin, or the customer's, changes or deletes it");
  return locked;
}

export const createChannel = defineOperation({
  name: 'channels_create',
  summary: 'Create a channel; its creator is its admin',
  method: 'POST',
  path: '/api/v2/channels',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'channels',
  body: z.object({
    name,
    topic: description.nullish(),
    workspace_id: id.nullish(),
    channel_type: withDefault(choice(CHANNEL_TYPES), 'public'),
    member_ids: z.array(id).max(1000).nullish(),
  }),
  statuses: [201],
  output: oneChannel,
  async handler({ db, body, caller }) {
    const rows = await db.query<{ id: string }>(sql`
      insert into lvng.conversations (conversation_type, channel_type, workspace_id, name, description)
      values ('channel', ${body.channel_type}, ${targetWorkspace(caller, body.workspace_id)}, ${body.name}, ${body.topic})
      returning id`);
    const created = found(rows, 'Channel');
    const members = new Map(body.member_ids?.map((memberId) => [memberId, 'user']));
    if (members.size > 0) await seatMembers(db, created.id, members).catch(blameMemberIds);
    return readChannelAndMayCommit(db, created.id);
  },
});

export const listChannels = defineOperation({
  name: 'channels_list',
  summary: 'List the public channels and the private ones that you are in, oldest first',
  method: 'GET',
  path: '/api/v2/channels',
  access: { scope: 'conversations:read', inWorkspace: true },
  limit: 'channels',
  query: z.object({
    ...paging,
    workspace_id: id.optional(),
    channel_type: choice(CHANNEL_TYPES).optional(),
  }),
  output: succeeded.extend({ channels: z.array(channel), pagination }),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Channel>(db, query, {
      select: columns,
      from: sql`${withSeenCounts} ${where(
        isChannel,
        query.workspace_id && sql`c.workspace_id = ${query.workspace_id}`,
        query.channel_type && sql`c.channel_type = ${query.channel_type}`,
      )}`,
      orderBy: sql`c.created_at, c.id`,
    });
    return { success: true, channels: page.data, pagination: page.pagination };
  },
});

export const getChannel = defineOperation({
  name: 'channels_get',
  summary: 'Get a channel',
  method: 'GET',
  path: '/api/v2/channels/:id',
  access: { scope: 'conversations:read', inWorkspace: true },
  limit: 'channels',
  output: oneChannel,
  handler: ({ db, params }) => readChannelAndMayCommit(db, params.id),
});

export const updateChannel = defineOperation({
  name: 'channels_update',
  summary: "Change a channel, as its admin or the customer's",
  method: 'PATCH',
  path: '/api/v2/channels/:id',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'channels',
  body: z
    .object({
      name,
      topic: description.nullable(),
      is_archived: z.boolean(),
      channel_type: choice(CHANNEL_TYPES).describe('It is fixed: another value is refused.'),
    })
    .partial(),
  output: oneChannel,
  async handler({ db, params, body }) {
    const { channel_type } = await lockAsAdmin(db, params.id);
    // Ignoring it would let someone believe that they had made a channel private.
    if (body.channel_type && body.channel_type !== channel_type)
      throw invalid('channel_type', 'cannot be changed');
    const changes = assignments(columnChanges, { ...body, description: body.topic });
    await db.query(sql`update lvng.conversations set ${changes} where id = ${params.id}`);
    return readChannelAndMayCommit(db, params.id);
  },
});

export const deleteChannel = defineOperation({
  name: 'channels_delete',
  summary: "Delete a channel and its messages, as its admin or the customer's",
  method: 'DELETE',
  path: '/api/v2/channels/:id',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'channels',
  output: succeeded,
  async handler({ db, params }) {
    await lockAsAdmin(db, params.id);
    await db.queryAndMayCommit(sql`delete from lvng.conversations where id = ${params.id}`);
    return { success: true };
  },
});
