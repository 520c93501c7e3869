import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as approvals from './approvals.ts';
import { dispatchDueRuns } from './clock.ts';
import { runWorkflow } from './engine/job.ts';
import { endedRuns } from './engine/journal.ts';
import * as execute from './execute.ts';
import { graphql } from './graphql.ts';
import * as revisions from './revisions.ts';
import { startWorkflow } from './run-action.ts';
import * as runs from './runs.ts';
import * as workflowRoutes from './workflows.ts';

export { checkDefinition } from './definition/check.ts';
export { DEFINITION_GUIDE } from './definition/guide.ts';
export type { Definition } from './definition/schema.ts';
export { paced } from './pacing.ts';
export { warningsAbout } from './warnings.ts';
export { inputsFor, requireWorkflow } from './workflow-queries.ts';

export const workflows: Module = {
  name: 'workflows',
  scopes: ['workflows'],
  operations: operationsIn(workflowRoutes, revisions, execute, runs, approvals),
  jobs: [runWorkflow],
  cron: [dispatchDueRuns],
  actions: [startWorkflow],
  events: {
    workflows: ['workflow.started', 'workflow.completed', 'workflow.failed', 'approval.requested'],
  },
  streams: [{ names: ['run'], feature: 'workflows', replaysFromStart: true }],
  counters: [endedRuns],
  graphql,
};
