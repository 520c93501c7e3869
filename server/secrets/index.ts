export { type Keyring, type SecretOwner, loadKeyring, secretNames } from './keyring.ts';
export { MASK, MIN_TELLING_LENGTH } from './masking.ts';
export { secretOperations } from './routes.ts';
