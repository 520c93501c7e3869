import type { Module } from '../../core/modules/module.ts';
import { configurationOperations } from './routes.ts';

export const configuration: Module = {
  name: 'configuration',
  operations: configurationOperations,
};
