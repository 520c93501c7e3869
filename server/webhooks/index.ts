import type { Task } from '../core/jobs/task.ts';
import type { Operation } from '../core/operations/define.ts';
import { deliverWebhook } from './deliver.ts';
import * as deliveries from './deliveries.ts';
import * as endpoints from './endpoints.ts';

export const webhookOperations: Operation[] = [endpoints, deliveries].flatMap((module) =>
  Object.values<Operation>(module),
);
export const webhookTasks: Task[] = [deliverWebhook];
