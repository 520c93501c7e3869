import { actionTasks } from './actions/index.ts';
import { agentTasks } from './agents/index.ts';
import type { Task } from './core/jobs/task.ts';
import { customerDataTasks } from './customer-data/index.ts';
import { integrationTasks } from './integrations/index.ts';
import { knowledgeTasks } from './knowledge/index.ts';
import { scheduleTasks } from './schedules/index.ts';
import { webhookTasks } from './webhooks/index.ts';
import { workflowTasks } from './workflows/index.ts';

/** Every kind of job. */
export const tasks: readonly Task[] = [
  ...webhookTasks,
  ...integrationTasks,
  ...workflowTasks,
  ...scheduleTasks,
  ...actionTasks,
  ...knowledgeTasks,
  ...agentTasks,
  ...customerDataTasks,
];
