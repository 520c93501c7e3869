import type { Operation } from '../../core/operations/define.ts';
import * as devices from './devices.ts';
import * as keys from './keys.ts';
import * as derivedTokens from './derived-tokens.ts';
import * as usage from './usage.ts';

export const keyOperations: Operation[] = [keys, usage, derivedTokens, devices].flatMap((module) =>
  Object.values<Operation>(module),
);
