import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as derivedTokens from './derived-tokens.ts';
import * as devices from './devices.ts';
import { graphql } from './graphql.ts';
import * as keyRoutes from './keys.ts';
import * as usage from './usage.ts';

export const keys: Module = {
  name: 'keys',
  operations: operationsIn(keyRoutes, usage, derivedTokens, devices),
  graphql,
};
