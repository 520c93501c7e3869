import type { Operation } from '../../core/operations/define.ts';
import * as analytics from './analytics.ts';
import * as description from './description.ts';
import * as health from './health.ts';

export const discoveryOperations: Operation[] = [health, description, analytics].flatMap((module) =>
  Object.values<Operation>(module),
);
