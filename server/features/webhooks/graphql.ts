import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const webhooks: Access = { scope: 'webhooks:read', adminsOnly: true };

export const graphql: Module['graphql'] = {
  tables: {
    webhooks: { access: webhooks, hide: ['saved_scopes'] },
    webhook_deliveries: {
      access: webhooks,
      hide: [
        'job_id',
        'stream_id',
        'event_number',
        'actor_id',
        'is_private',
        'is_manual',
        'manual_attempts',
      ],
      isNested: true,
    },
  },
  mutations: {
    createWebhook: {
      operation: 'webhooks_create',
      wrap: 'webhook',
      returns: 'webhooks',
      shows: ['secret'],
    },
    updateWebhook: { operation: 'webhooks_update', wrap: 'patch', returns: 'webhooks' },
    deleteWebhook: { operation: 'webhooks_delete', removes: 'webhooks' },
    rotateWebhookSecret: {
      operation: 'webhooks_rotate_secret',
      returns: 'webhooks',
      shows: ['secret'],
    },
    testWebhook: {
      operation: 'webhooks_test',
      rename: { id: 'webhookId' },
      returns: 'webhook_deliveries',
    },
    retryWebhookDelivery: {
      operation: 'webhook_deliveries_retry',
      rename: { id: 'webhookId', deliveryId: 'id' },
      returns: 'webhook_deliveries',
    },
  },
};
