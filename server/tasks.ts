import type { Task } from './core/jobs/task.ts';
import { webhookTasks } from './webhooks/index.ts';

/** Every kind of job. */
export const tasks: readonly Task[] = [...webhookTasks];
