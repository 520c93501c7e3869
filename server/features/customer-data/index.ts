import type { Module } from '../../core/modules/module.ts';
import { eraseCustomer, eraseRows } from './erase.ts';
import { exportCustomer } from './export.ts';

export const customerData: Module = {
  name: 'customer-data',
  operations: [exportCustomer, eraseCustomer],
  jobs: [eraseRows],
};
