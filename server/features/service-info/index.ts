import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as analytics from './analytics.ts';
import * as description from './description.ts';
import * as health from './health.ts';

export const serviceInfo: Module = {
  name: 'service-info',
  operations: operationsIn(health, description, analytics),
};
