import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const workflows: Access = { scope: 'workflows:read', inWorkspace: true };
const inWorkflow = { id: 'workflowId' };
const ofRun = { ...inWorkflow, runId: 'id' };

export const graphql: Module['graphql'] = {
  tables: {
    workflows: { access: workflows },
    workflow_revisions: {
      access: workflows,
      hide: ['input_schema', 'node_count', 'names_secrets', 'callees'],
      order: 'NUMBER_ASC',
      isNested: true,
    },
    workflow_runs: {
      access: workflows,
      hide: [
        'source_key',
        'is_confined',
        'key_id',
        'private_to',
        'is_restricted',
        'depth',
        'traceparent',
        'job_id',
        'due_at',
        'waits_for_run_id',
        'deadline_at',
        'last_event_number',
      ],
      order: 'STARTED_AT_ASC',
    },
    workflow_steps: {
      access: workflows,
      hide: ['earlier_attempts', 'branch', 'variables', 'completion_number'],
      order: 'NUMBER_ASC',
      isNested: true,
    },
    approvals: { access: workflows, hide: ['private_to', 'requested_by_key_id'] },
  },
  mutations: {
    createWorkflow: { operation: 'workflows_create', wrap: 'workflow', returns: 'workflows' },
    updateWorkflow: { operation: 'workflows_update', wrap: 'patch', returns: 'workflows' },
    deleteWorkflow: { operation: 'workflows_delete', removes: 'workflows' },
    publishWorkflow: { operation: 'workflows_publish', returns: 'workflows' },
    rollBackWorkflow: { operation: 'workflows_rollback', returns: 'workflows' },
    executeWorkflow: {
      operation: 'workflows_execute',
      rename: inWorkflow,
      returns: 'workflow_runs',
    },
    terminateWorkflowRun: {
      operation: 'workflow_runs_terminate',
      rename: ofRun,
      returns: 'workflow_runs',
    },
    retryWorkflowRun: { operation: 'workflow_runs_retry', rename: ofRun, returns: 'workflow_runs' },
    approve: { operation: 'approvals_approve', returns: 'approvals' },
    reject: { operation: 'approvals_reject', returns: 'approvals' },
  },
};
