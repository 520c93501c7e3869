import { actionTasks } from './features/actions/index.ts';
import { agentTasks } from './features/agents/index.ts';
import type { JobDefinition } from './core/jobs/define.ts';
import { customerDataTasks } from './features/customer-data/index.ts';
import { integrationTasks } from './features/integrations/index.ts';
import { knowledgeTasks } from './features/knowledge/index.ts';
import { scheduleTasks } from './features/schedules/index.ts';
import { webhookTasks } from './features/webhooks/index.ts';
import { workflowTasks } from './features/workflows/index.ts';

/** Every kind of job. */
export const tasks: readonly JobDefinition[] = [
  ...webhookTasks,
  ...integrationTasks,
  ...workflowTasks,
  ...scheduleTasks,
  ...actionTasks,
  ...knowledgeTasks,
  ...agentTasks,
  ...customerDataTasks,
];
