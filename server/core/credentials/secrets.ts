import { hash, randomBytes } from 'node:crypto';

export function newSecret(prefix: string, bytes: number): string {
  return prefix + randomBytes(bytes).toString('hex');
}

/** The secrets are random and long, so a fast hash is enough. */
export function hashSecret(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
