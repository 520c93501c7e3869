import type { Module } from '../../core/modules/module.ts';
import { parseWorkflow } from './parse.ts';

export const workflowDrafting: Module = {
  name: 'workflow-drafting',
  operations: [parseWorkflow],
};
