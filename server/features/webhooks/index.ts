import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import { deliverWebhook } from './deliver.ts';
import * as deliveries from './deliveries.ts';
import * as endpoints from './endpoints.ts';

export const webhookOperations: Operation[] = [endpoints, deliveries].flatMap((module) =>
  Object.values<Operation>(module),
);
export const webhookTasks: JobDefinition[] = [deliverWebhook];
