import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as channels from './channels.ts';
import * as conversationMessages from './conversation-messages.ts';
import * as conversationRoutes from './conversations.ts';
import * as create from './create.ts';
import { graphql } from './graphql.ts';
import * as members from './members.ts';
import * as messages from './messages.ts';
import { postMessage } from './post-action.ts';
import * as readReceipts from './read-receipts.ts';

export const conversations: Module = {
  name: 'conversations',
  scopes: ['conversations'],
  operations: operationsIn(
    create,
    conversationRoutes,
    conversationMessages,
    members,
    readReceipts,
    channels,
    messages,
  ),
  actions: [postMessage],
  events: {
    conversations: [
      'message.created',
      'message.updated',
      'message.deleted',
      'member.joined',
      'member.left',
    ],
  },
  streams: [{ names: ['conversation', 'channel'], feature: 'conversations', hasPresence: true }],
  limits: { conversations: 60, messages: 60, channels: 300 },
  graphql,
};
