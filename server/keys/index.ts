import type { Operation } from '../core/operations/define.ts';
import * as keys from './keys.ts';
import * as usage from './usage.ts';

export const keyOperations: Operation[] = [keys, usage].flatMap((module) =>
  Object.values<Operation>(module),
);
