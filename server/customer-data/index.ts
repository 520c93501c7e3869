import type { Task } from '../core/jobs/task.ts';
import type { Operation } from '../core/operations/define.ts';
import { eraseCustomer, eraseRows } from './erase.ts';
import { exportCustomer } from './export.ts';

export const customerDataOperations: Operation[] = [exportCustomer, eraseCustomer];
export const customerDataTasks: Task[] = [eraseRows];
