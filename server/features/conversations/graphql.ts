import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

/** The policies narrow a confined key to its workspace's channels. */
const conversations: Access = { scope: 'conversations:read', inWorkspace: true };
const inConversation = { id: 'conversationId' };

const typeDefs = /* GraphQL */ `
  extend type Subscription {
    "Everything that happens in a conversation or a channel, in order and with no gap."
    conversationEvents(
      conversationId: UUID!
      "The \`eventCursor\` of the last event seen, or 0 for the start. What came later is replayed first."
      after: Int
      "Only these, such as \`message.created\` or \`member.*\`."
      names: [String!]
    ): ConversationEvent
  }

  type ConversationEvent {
    "Such as \`message.created\`."
    name: String!
    "Its place in the conversation, from 1."
    eventCursor: Int!
    conversationId: UUID!
    "The row as it was then, as Socket.io and webhooks carry it."
    data: JSON!
    "For a message's event, the message as it is now. Null once it is deleted."
    message: Message
  }
`;

export const graphql: Module['graphql'] = {
  tables: {
    conversations: {
      access: conversations,
      hide: [
        'direct_with',
        'last_message_number',
        'last_event_number',
        'conversations_member_ids_fkey',
      ],
    },
    conversation_members: {
      access: conversations,
      hide: ['conversation_members_member_id_fkey'],
      order: 'JOINED_AT_ASC',
      isNested: true,
      userColumn: 'user_id',
    },
    messages: { access: conversations, nestedOrder: 'NUMBER_ASC' },
    read_receipts: {
      access: conversations,
      order: 'READ_AT_ASC',
      isNested: true,
    },
    seen_counts: { access: conversations, isHidden: true },
    events: { access: conversations, isHidden: true },
  },
  mutations: {
    createConversation: {
      operation: 'conversations_create',
      wrap: 'conversation',
      returns: 'conversations',
    },
    updateConversation: {
      operation: 'conversations_update',
      wrap: 'patch',
      returns: 'conversations',
    },
    deleteConversation: {
      operation: 'conversations_delete',
      removes: 'conversations',
      shows: ['deleted', 'left'],
    },
    addConversationMember: {
      operation: 'conversation_members_add',
      rename: { ...inConversation, member_id: 'userId' },
      returns: 'conversation_members',
    },
    removeConversationMember: {
      operation: 'conversation_members_remove',
      rename: { ...inConversation, memberId: 'userId' },
      removes: 'conversation_members',
    },
    createMessage: {
      operation: 'messages_create',
      wrap: 'message',
      rename: { channel_id: 'conversationId' },
      returns: 'messages',
    },
    markMessagesRead: {
      operation: 'read_receipts_create',
      rename: inConversation,
      shows: ['marked_read'],
    },
    updateMessage: { operation: 'messages_update', wrap: 'patch', returns: 'messages' },
    deleteMessage: { operation: 'messages_delete', removes: 'messages' },
    createChannel: { operation: 'channels_create', wrap: 'channel', returns: 'conversations' },
    updateChannel: { operation: 'channels_update', wrap: 'patch', returns: 'conversations' },
    deleteChannel: { operation: 'channels_delete', removes: 'conversations' },
  },
  subscriptions: {
    conversationEvents: {
      access: conversations,
      typeDefs,
      eventType: 'ConversationEvent',
      streamArgument: 'conversationId',
      rows: { message: { table: 'messages', eventGroup: 'message' } },
    },
  },
};
