import { defineSamples, type Tenant } from '../../isolation/define-samples.ts';
import { newConversation } from '../../support/people.ts';

/** Only a channel's message is in a workspace. */
const channelMessage = ({ channelMessageId }: Tenant) => ({ messages: channelMessageId });

export default defineSamples({
  async seed({ owner, partner, privateMarker, ids }) {
    const conversation = await newConversation(owner, [partner], { name: privateMarker });
    const messages = `/conversations/${conversation.id}/messages`;
    const message = await owner.create(messages, { content: privateMarker });
    await partner.create(messages, { content: privateMarker, parent_message_id: message.id });
    await partner.create(`/conversations/${conversation.id}/read-receipts`, {
      message_ids: [message.id],
    });
    const direct = await newConversation(owner, [partner], {
      conversation_type: 'direct',
      parent_message_id: message.id,
    });
    const channel = await owner.create('/channels', {
      name: privateMarker,
      channel_type: 'private',
      workspace_id: ids.workspaces,
    });
    const inChannel = await owner.create('/messages', {
      channel_id: channel.id,
      content: privateMarker,
    });
    return {
      ids: { conversations: conversation.id, messages: message.id, channels: channel.id },
      privateTraces: [conversation.id, direct.id, message.id, channel.id],
      channelMessageId: inChannel.id,
    };
  },
  path: ({ ids }) => ({ members: ids.users }),
  operations: {
    conversations_create: {
      takes: 'conversations:write',
      body: ({ ids }) => ({
        conversation_type: 'group',
        member_ids: [ids.users],
        parent_message_id: ids.messages,
      }),
    },
    conversations_delete: { takes: 'conversations:write', needsWholeTenant: true },
    conversations_get: { takes: 'conversations:read' },
    conversations_list: { takes: 'conversations:read' },
    conversations_update: { takes: 'conversations:write', body: () => ({ name: 'Changed' }) },
    conversation_messages_list: { takes: 'conversations:read' },
    conversation_messages_send: {
      takes: 'conversations:write',
      body: ({ ids }) => ({ content: 'New', parent_message_id: ids.messages }),
    },
    conversation_members_add: {
      takes: 'conversations:write',
      body: ({ ids }) => ({ member_id: ids.users }),
    },
    conversation_members_remove: { takes: 'conversations:write' },
    read_receipts_create: {
      takes: 'conversations:write',
      body: ({ ids }) => ({ message_ids: [ids.messages] }),
    },
    channels_create: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        name: 'New',
        workspace_id: ids.workspaces,
        member_ids: [ids.users],
      }),
    },
    channels_delete: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      needsWholeTenant: true,
    },
    channels_get: { takes: 'conversations:read', confinedTo: ['workspace'] },
    channels_list: { takes: 'conversations:read', confinedTo: ['workspace'] },
    channels_update: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      body: () => ({ name: 'Changed' }),
    },
    messages_create: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ channel_id: ids.channels, content: 'New' }),
    },
    messages_delete: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      inWorkspace: channelMessage,
    },
    messages_get: {
      takes: 'conversations:read',
      confinedTo: ['workspace', 'agent'],
      inWorkspace: channelMessage,
    },
    messages_list: {
      takes: 'conversations:read',
      confinedTo: ['workspace', 'agent'],
      query: ({ ids }) => `channel_id=${ids.channels}`,
    },
    messages_update: {
      takes: 'conversations:write',
      confinedTo: ['workspace'],
      inWorkspace: channelMessage,
      body: () => ({ content: 'Changed' }),
    },
  },
});
