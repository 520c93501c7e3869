import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const workflows: Access = { scope: 'workflows:read', inWorkspace: true };
const inWorkflow = { id: 'workflowId' };
const ofTrigger = { ...inWorkflow, triggerId: 'id' };

export const graphql: Module['graphql'] = {
  tables: {
    workflow_triggers: {
      access: workflows,
      hide: ['actor_workspace_id', 'actor_key_id', 'event_feature'],
      isNested: true,
    },
  },
  mutations: {
    createWorkflowTrigger: {
      operation: 'workflow_triggers_create',
      wrap: 'trigger',
      rename: inWorkflow,
      returns: 'workflow_triggers',
      shows: ['url'],
    },
    updateWorkflowTrigger: {
      operation: 'workflow_triggers_update',
      wrap: 'patch',
      rename: ofTrigger,
      returns: 'workflow_triggers',
    },
    deleteWorkflowTrigger: {
      operation: 'workflow_triggers_delete',
      rename: ofTrigger,
      removes: 'workflow_triggers',
    },
  },
};
