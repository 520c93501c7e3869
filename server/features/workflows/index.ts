import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import * as approvals from './approvals.ts';
import { runWorkflow } from './engine/job.ts';
import * as execute from './execute.ts';
import * as revisions from './revisions.ts';
import * as runs from './runs.ts';
import { fireTrigger } from './triggers/fire.ts';
import * as inbound from './triggers/inbound.ts';
import * as triggers from './triggers/triggers.ts';
import * as workflows from './workflows.ts';

export { startRunClock } from './clock.ts';
export { checkDefinition } from './definition/check.ts';
export { DEFINITION_GUIDE } from './definition/guide.ts';
export type { Definition } from './definition/schema.ts';
export { warningsAbout } from './warnings.ts';
export { inputsFor, requireWorkflow } from './workflow-queries.ts';

const modules: Record<string, Operation>[] = [
  workflows,
  revisions,
  execute,
  runs,
  approvals,
  triggers,
  inbound,
];
export const workflowOperations: Operation[] = modules.flatMap((module) => Object.values(module));

export const workflowTasks: JobDefinition[] = [runWorkflow, fireTrigger];
