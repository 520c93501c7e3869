import { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { assignments, sql } from '../../core/database/sql.ts';
import { forbidden, found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, succeeded } from '../../core/operations/envelopes.ts';
import { id, jsonObject } from '../../core/operations/fields.ts';
import {
  content,
  readMessagesAndMayCommit,
  messagePage,
  messageQuery,
  newMessage,
  postMessage,
} from './message-queries.ts';
import { message, messageColumns, type Message } from './rows.ts';

const channel_id = id.describe('Of a channel, or of any other conversation.');
const changes = z.object({ content, metadata: jsonObject }).partial();

/** Takes the conversation's lock before the message's, as every other change does. */
async function lockOwnMessage(db: Db, messageId: string, userId: string): Promise<void> {
  const rows = await db.query<{ user_id: string | null }>(
    sql`select user_id, lvng_private.lock_conversation(conversation_id) from lvng.messages where id = ${messageId}`,
  );
  if (found(rows, 'Message').user_id !== userId)
    throw forbidden('Only its author changes or deletes a message');
}

export const createMessage = defineOperation({
  name: 'messages_create',
  summary: 'Send a message to a channel or a conversation, as the caller',
  method: 'POST',
  path: '/api/v2/messages',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'messages',
  body: z.object({ channel_id, ...newMessage.shape }),
  statuses: [201],
  output: one(message),
  handler: (context) => postMessage(context, context.body.channel_id, context.body),
});

export const listMessages = defineOperation({
  name: 'messages_list',
  summary: "List a channel's messages, or one thread's, newest first",
  method: 'GET',
  path: '/api/v2/messages',
  access: { scope: 'conversations:read', inWorkspace: true },
  limit: 'messages',
  query: z.object({ channel_id, ...messageQuery.shape }),
  output: messagePage,
  handler: ({ db, query }) => readMessagesAndMayCommit(db, query.channel_id, query),
});

export const getMessage = defineOperation({
  name: 'messages_get',
  summary: 'Get a message',
  method: 'GET',
  path: '/api/v2/messages/:id',
  access: { scope: 'conversations:read', inWorkspace: true },
  limit: 'messages',
  output: one(message),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Message>(
      sql`select ${messageColumns} from lvng.messages where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Message') };
  },
});

export const updateMessage = defineOperation({
  name: 'messages_update',
  summary: 'Edit a message, as its author',
  method: 'PATCH',
  path: '/api/v2/messages/:id',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'messages',
  body: changes,
  output: one(message),
  async handler({ db, params, body, caller }) {
    await lockOwnMessage(db, params.id, caller.userId);
    const rows = await db.queryAndMayCommit<Message>(sql`
      update lvng.messages set ${assignments(changes, body)} where id = ${params.id} returning ${messageColumns}`);
    return { success: true, data: found(rows, 'Message') };
  },
});

export const deleteMessage = defineOperation({
  name: 'messages_delete',
  summary: 'Delete a message, as its author; its replies stay',
  method: 'DELETE',
  path: '/api/v2/messages/:id',
  access: { scope: 'conversations:write', inWorkspace: true },
  limit: 'messages',
  output: succeeded,
  async handler({ db, params, caller }) {
    await lockOwnMessage(db, params.id, caller.userId);
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.messages where id = ${params.id} returning id`,
      ),
      'Message',
    );
    return { success: true };
  },
});
