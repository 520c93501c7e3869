import { type Module, operationsIn } from '../../core/modules/module.ts';
import { deliverWebhook, deliveryAttempts } from './deliver.ts';
import * as deliveries from './deliveries.ts';
import * as endpoints from './endpoints.ts';
import { graphql } from './graphql.ts';

export const webhooks: Module = {
  name: 'webhooks',
  scopes: ['webhooks'],
  operations: operationsIn(endpoints, deliveries),
  jobs: [deliverWebhook],
  counters: [deliveryAttempts],
  graphql,
};
