import { type Module, operationsIn } from '../../core/modules/module.ts';
import { fireTrigger } from './fire.ts';
import { graphql } from './graphql.ts';
import * as inbound from './inbound.ts';
import * as triggerRoutes from './triggers.ts';

export const triggers: Module = {
  name: 'triggers',
  operations: operationsIn(triggerRoutes, inbound),
  jobs: [fireTrigger],
  graphql,
};
