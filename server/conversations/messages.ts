import { z } from 'zod';
import { sql } from '../core/database/sql.ts';
import { found } from '../core/errors.ts';
import { defineOperation } from '../core/operations/define.ts';
import { one, succeeded } from '../core/operations/envelopes.ts';
import { id, jsonObject, nonBlank, pageLimit, withDefault } from '../core/operations/fields.ts';
import { cursorBefore, LAST_MESSAGE_NUMBER, messageCursor } from './cursor.ts';
import { message, messageColumns, type Message } from './rows.ts';

export const listMessages = defineOperation({
  name: 'conversation_messages_list',
  summary: "List a conversation's messages, newest first",
  method: 'GET',
  path: '/api/v2/conversations/:id/messages',
  access: { scope: 'conversations:read' },
  limit: 'conversations',
  query: z.object({ cursor: messageCursor.optional(), limit: pageLimit(50, 200) }),
  output: succeeded.extend({
    data: z.array(message),
    pagination: z.object({ cursor: z.string().nullable(), hasMore: z.boolean(), total: z.int() }),
  }),
  async handler({ db, params, query }) {
    const [conversations, rows] = await Promise.all([
      db.query<{ total: number }>(
        sql`select message_count as total from lvng.conversations where id = ${params.id}`,
      ),
      db.finish<Message>(sql`
        select ${messageColumns} from lvng.messages
        where conversation_id = ${params.id} and number < ${query.cursor ?? LAST_MESSAGE_NUMBER}
        order by number desc limit ${query.limit + 1}`),
    ]);
    const { total } = found(conversations, 'Conversation');
    const data = rows.slice(0, query.limit);
    const last = rows.length > query.limit ? data.at(-1) : undefined;
    const cursor = last ? cursorBefore(last.number) : null;
    return { success: true, data, pagination: { cursor, hasMore: cursor !== null, total } };
  },
});

export const sendMessage = defineOperation({
  name: 'conversation_messages_send',
  summary: 'Send a message, as the caller',
  method: 'POST',
  path: '/api/v2/conversations/:id/messages',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: z.object({
    content: nonBlank(40_000),
    message_type: withDefault(nonBlank(50), 'user'),
    parent_message_id: id.nullish(),
    metadata: jsonObject.nullish(),
  }),
  statuses: [201],
  output: one(message),
  async handler({ db, params, body }) {
    const rows = await db.finish<Message>(sql`
      insert into lvng.messages (conversation_id, content, message_type, parent_message_id, metadata)
      values (${params.id}, ${body.content}, ${body.message_type}, ${body.parent_message_id}, ${body.metadata ?? {}})
      returning ${messageColumns}`);
    return { success: true, data: found(rows, 'Conversation') };
  },
});
