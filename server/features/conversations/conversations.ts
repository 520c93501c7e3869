import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql, where } from '../../core/database/sql.ts';
import { forbidden, found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { alwaysTrue, many, one, succeeded } from '../../core/operations/envelopes.ts';
import {
  choice,
  description,
  jsonObject,
  pageLimit,
  paging,
  queryFlag,
} from '../../core/operations/fields.ts';
import { lockConversation } from './lock.ts';
import {
  conversation,
  CONVERSATION_TYPES,
  conversationColumns,
  member,
  selectConversation,
  unreadCount,
  withSeenCounts,
  type Conversation,
  type Member,
} from './rows.ts';

const changes = z
  .object({
    name: z.string().max(200).nullable(),
    description: description.nullable(),
    is_archived: z.boolean(),
    settings: jsonObject,
  })
  .partial();

export const listConversations = defineOperation({
  name: 'conversations_list',
  summary: 'List the conversations that you are in, last active first',
  method: 'GET',
  path: '/api/v2/conversations',
  access: { scope: 'conversations:read' },
  limit: 'conversations',
  query: z.object({
    type: choice(CONVERSATION_TYPES).optional(),
    unread: queryFlag.optional().describe('Only those with unread messages.'),
    archived: queryFlag.optional().describe('Include archived ones.'),
    ...paging,
    limit: pageLimit(20),
  }),
  output: many(conversation),
  async handler({ db, query, caller }) {
    const page = await pageAndMayCommit<Conversation>(db, query, {
      select: conversationColumns,
      // The caller's own seats narrow it, so the cost does not grow with the customer's other conversations.
      from: sql`${withSeenCounts} join lvng.conversation_members me on me.conversation_id = c.id ${where(
        sql`me.user_id = ${caller.userId} and c.channel_type is null`,
        query.type && sql`c.conversation_type = ${query.type}`,
        query.unread && sql`${unreadCount} > 0`,
        !query.archived && sql`not c.is_archived`,
      )}`,
      orderBy: sql`c.updated_at desc, c.id`,
    });
    return { success: true, ...page };
  },
});

export const getConversation = defineOperation({
  name: 'conversations_get',
  summary: 'Get a conversation and its members',
  method: 'GET',
  path: '/api/v2/conversations/:id',
  access: { scope: 'conversations:read' },
  limit: 'conversations',
  output: one(conversation.extend({ members: z.array(member) })),
  async handler({ db, params }) {
    const [rows, members] = await Promise.all([
      db.query<Conversation>(selectConversation(params.id)),
      db.queryAndMayCommit<Member>(sql`
        select u.id, u.display_name, m.role, m.member_type, m.joined_at
        from lvng.conversation_members m join lvng.users u on u.id = m.user_id
        where m.conversation_id = ${params.id} order by m.joined_at, u.id`),
    ]);
    return { success: true, data: { ...found(rows, 'Conversation'), members } };
  },
});

export const updateConversation = defineOperation({
  name: 'conversations_update',
  summary: 'Change or archive a conversation, as its admin',
  method: 'PATCH',
  path: '/api/v2/conversations/:id',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: changes,
  output: one(conversation),
  async handler({ db, params, body }) {
    const { isAdmin } = await lockConversation(db, params.id);
    if (!isAdmin) throw forbidden("Only the conversation's admin changes it");
    const [, rows] = await Promise.all([
      db.query(
        sql`update lvng.conversations set ${assignments(changes, body)} where id = ${params.id}`,
      ),
      db.queryAndMayCommit<Conversation>(selectConversation(params.id)),
    ]);
    return { success: true, data: found(rows, 'Conversation') };
  },
});

export const deleteConversation = defineOperation({
  name: 'conversations_delete',
  summary: 'Delete a conversation as its admin, or leave it as a member',
  method: 'DELETE',
  path: '/api/v2/conversations/:id',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  output: succeeded.extend({
    deleted: alwaysTrue.optional(),
    left: alwaysTrue.optional(),
  }),
  async handler({ db, params, caller }) {
    const { isAdmin } = await lockConversation(db, params.id);
    if (isAdmin) {
      await db.queryAndMayCommit(sql`delete from lvng.conversations where id = ${params.id}`);
      return { success: true, deleted: true };
    }
    await db.queryAndMayCommit(sql`
      delete from lvng.conversation_members
      where conversation_id = ${params.id} and user_id = ${caller.userId}`);
    return { success: true, left: true };
  },
});
