import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const integrations: Access = { scope: 'integrations:read', adminsOnly: true, inWorkspace: true };

export const graphql: Module['graphql'] = {
  tables: {
    platform_integrations: { access: integrations },
    platform_channels: { access: integrations, order: 'CHANNEL_NAME_ASC' },
  },
  mutations: {
    createPlatformIntegration: {
      operation: 'platform_integrations_create',
      wrap: 'integration',
      returns: 'platform_integrations',
    },
    updatePlatformIntegration: {
      operation: 'platform_integrations_update',
      wrap: 'patch',
      returns: 'platform_integrations',
    },
    deletePlatformIntegration: {
      operation: 'platform_integrations_delete',
      removes: 'platform_integrations',
    },
    testPlatformIntegration: {
      operation: 'platform_integrations_test',
      returns: 'platform_integrations',
      shows: ['success', 'error'],
    },
    createPlatformKey: {
      operation: 'platform_integrations_create_key',
      returns: 'platform_integrations',
      shows: ['api_key'],
    },
    revokePlatformKey: {
      operation: 'platform_integrations_revoke_key',
      returns: 'platform_integrations',
    },
    rotatePlatformSecret: {
      operation: 'platform_integrations_rotate_secret',
      returns: 'platform_integrations',
      shows: ['webhook_secret'],
    },
    syncPlatformChannels: {
      operation: 'platform_channels_sync',
      returns: 'platform_integrations',
      shows: ['channelCount'],
    },
    updatePlatformChannel: {
      operation: 'platform_channels_update',
      wrap: 'patch',
      rename: { channelId: 'id' },
      returns: 'platform_channels',
    },
  },
};
