import type { Operation } from '../../core/operations/define.ts';
import { parseWorkflow } from './parse.ts';

export const parsingOperations: Operation[] = [parseWorkflow];
