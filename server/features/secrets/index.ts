import type { Module } from '../../core/modules/module.ts';
import { graphql } from './graphql.ts';
import { secretOperations } from './routes.ts';

export { type Keyring, type SecretOwner, loadKeyring, secretNames } from './keyring.ts';
export { MASK, Masker } from './masking.ts';

export const secrets: Module = {
  name: 'secrets',
  operations: secretOperations,
  graphql,
};
