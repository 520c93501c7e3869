export { type Keyring, type SecretOwner, loadKeyring, secretNames } from './keyring.ts';
export { MASK, Masker } from './masking.ts';
export { secretOperations } from './routes.ts';
