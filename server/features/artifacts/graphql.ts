import type { Module } from '../../core/modules/module.ts';

export const graphql: Module['graphql'] = {
  tables: {
    artifacts: { access: { scope: 'artifacts:read', inWorkspace: true } },
  },
  mutations: {
    createArtifact: { operation: 'artifacts_create', wrap: 'artifact', returns: 'artifacts' },
    updateArtifact: { operation: 'artifacts_update', wrap: 'patch', returns: 'artifacts' },
    deleteArtifact: { operation: 'artifacts_delete', removes: 'artifacts' },
  },
};
