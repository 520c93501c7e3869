import type { Module } from '../../core/modules/module.ts';

export const graphql: Module['graphql'] = {
  tables: {
    // The policy asks for the scope of the workspace or the workflow that a secret belongs to.
    secrets: { access: { scope: 'any', inWorkspace: true } },
  },
  mutations: {
    createWorkspaceSecret: {
      operation: 'workspace_secrets_create',
      rename: { id: 'workspaceId' },
      returns: 'secrets',
    },
    createWorkflowSecret: {
      operation: 'workflow_secrets_create',
      rename: { id: 'workflowId' },
      returns: 'secrets',
    },
    deleteWorkspaceSecret: {
      operation: 'workspace_secrets_delete',
      rename: { id: 'workspaceId', secret: 'id' },
      removes: 'secrets',
    },
    deleteWorkflowSecret: {
      operation: 'workflow_secrets_delete',
      rename: { id: 'workflowId', secret: 'id' },
      removes: 'secrets',
    },
  },
};
