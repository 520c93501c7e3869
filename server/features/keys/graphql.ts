import type { Module } from '../../core/modules/module.ts';

export const graphql: Module['graphql'] = {
  tables: {
    api_keys: { access: { scope: 'session' } },
    api_key_usage: { access: { scope: 'session' }, order: 'HOUR_ASC', isNested: true },
  },
  mutations: {
    createApiKey: {
      operation: 'api_keys_create',
      wrap: 'apiKey',
      returns: 'api_keys',
      shows: ['key'],
    },
    updateApiKey: { operation: 'api_keys_update', wrap: 'patch', returns: 'api_keys' },
    rotateApiKey: { operation: 'api_keys_rotate', returns: 'api_keys', shows: ['key'] },
    revokeApiKey: { operation: 'api_keys_revoke', returns: 'api_keys' },
  },
};
