import { defineOperation } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import {
  readMessagesAndMayCommit,
  messagePage,
  messageQuery,
  newMessage,
  postMessage,
} from './message-queries.ts';
import { message } from './rows.ts';

export const listMessages = defineOperation({
  name: 'conversation_messages_list',
  summary: "List a conversation's messages, newest first",
  method: 'GET',
  path: '/api/v2/conversations/:id/messages',
  access: { scope: 'conversations:read' },
  limit: 'conversations',
  query: messageQuery,
  output: messagePage,
  handler: ({ db, params, query }) => readMessagesAndMayCommit(db, params.id, query),
});

export const sendMessage = defineOperation({
  name: 'conversation_messages_send',
  summary: 'Send a message, as the caller',
  method: 'POST',
  path: '/api/v2/conversations/:id/messages',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: newMessage,
  statuses: [201],
  output: one(message),
  handler: (context) => postMessage(context, context.params.id, context.body),
});
