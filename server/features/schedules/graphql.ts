import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const workflows: Access = { scope: 'workflows:read', inWorkspace: true };
const inWorkflow = { id: 'workflowId' };
const ofSchedule = { ...inWorkflow, scheduleId: 'id' };

export const graphql: Module['graphql'] = {
  tables: {
    workflow_schedules: {
      access: workflows,
      hide: ['actor_workspace_id', 'actor_key_id', 'job_id'],
      isNested: true,
    },
  },
  mutations: {
    createWorkflowSchedule: {
      operation: 'workflow_schedules_create',
      wrap: 'schedule',
      rename: inWorkflow,
      returns: 'workflow_schedules',
    },
    updateWorkflowSchedule: {
      operation: 'workflow_schedules_update',
      wrap: 'patch',
      rename: ofSchedule,
      returns: 'workflow_schedules',
    },
    deleteWorkflowSchedule: {
      operation: 'workflow_schedules_delete',
      rename: ofSchedule,
      removes: 'workflow_schedules',
    },
  },
};
