import { defineSamples } from '../../isolation/define-samples.ts';
import { platformsForFile } from './doubles.ts';

export default defineSamples({
  needs: ['conversations'],
  doubles: platformsForFile,
  async seed({ owner, marker, ids, channelMessageId }, { database }, platforms) {
    const integration = await owner.create('/platform-integrations', {
      workspace_id: ids.workspaces,
      platform: 'slack',
      config: { bot_token: platforms?.newBot().secret ?? marker },
    });
    const [channel] = await database.query(
      `with channel as (
         insert into lvng.platform_channels (customer_id, integration_id, platform_channel_id, channel_name)
         values ($1, $2, 'C1', $3) returning id
       ), mapping as (
         insert into lvng_private.platform_mappings (id, customer_id, conversation_id, actor_id) select id, $1, $4, $5 from channel
       ), sent as (
         insert into lvng_private.platform_messages (customer_id, channel_id, platform_message_id, part, message_id, is_inbound)
         select $1, id, '1.1', 1, $6, false from channel
       )
       insert into lvng_private.platform_outbox (customer_id, channel_id, message_id)
       select $1, id, $6 from channel returning channel_id as id`,
      [owner.customerId, integration.id, marker, ids.channels, owner.id, channelMessageId],
    );
    return { ids: { platform_integrations: integration.id, platform_channels: channel.id } };
  },
  operations: {
    platform_integrations_create: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        workspace_id: ids.workspaces,
        platform: 'discord',
      }),
    },
    platform_integrations_delete: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_get: {
      takes: 'integrations:read',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_list: {
      takes: 'integrations:read',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_test: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_update: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
      body: () => ({ enabled: false, config: { bot_token: 'changed' } }),
    },
    platform_channels_list: {
      takes: 'integrations:read',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_channels_sync: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_channels_update: {
      takes: 'integrations:write',
      // Mapping a channel takes the scope to read the conversation.
      alsoTakes: ['conversations:read'],
      adminsOnly: true,
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ lvng_conversation_id: ids.channels }),
      path: ({ ids }) => ({ channels: ids.platform_channels }),
    },
    platform_integrations_create_key: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_revoke_key: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
    platform_integrations_rotate_secret: {
      takes: 'integrations:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
    },
  },
});
