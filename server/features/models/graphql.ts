import type { Module } from '../../core/modules/module.ts';

export const graphql: Module['graphql'] = {
  tables: {
    models: { access: { scope: 'models:read' } },
    token_usage: { access: { scope: 'models:read', adminsOnly: true }, isHidden: true },
  },
  mutations: {
    createModel: { operation: 'models_create', wrap: 'model', returns: 'models' },
    updateModel: { operation: 'models_update', wrap: 'patch', returns: 'models' },
    deleteModel: { operation: 'models_delete', removes: 'models' },
    verifyModel: { operation: 'models_verify', dataAs: 'verification' },
    setTokenBudget: { operation: 'usage_set_budget', dataAs: 'budget' },
  },
};
