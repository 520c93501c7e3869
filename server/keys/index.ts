import type { Operation } from '../core/operations/define.ts';
import * as devices from './devices.ts';
import * as keys from './keys.ts';
import * as passes from './passes.ts';
import * as usage from './usage.ts';

export const keyOperations: Operation[] = [keys, usage, passes, devices].flatMap((module) =>
  Object.values<Operation>(module),
);
