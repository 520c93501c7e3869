import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import { eraseCustomer, eraseRows } from './erase.ts';
import { exportCustomer } from './export.ts';

export const customerDataOperations: Operation[] = [exportCustomer, eraseCustomer];
export const customerDataTasks: JobDefinition[] = [eraseRows];
