// https://www.standardwebhooks.com
import { createHmac, randomBytes } from 'node:crypto';

const PREFIX = 'whsec_';
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;

export const newSigningSecret = (): string => PREFIX + randomBytes(32).toString('base64');

/** A secret of the user's own need not be in the standard's format. Then its text is the key. */
function keyOf(secret: string): Buffer {
  const encoded = secret.startsWith(PREFIX) && secret.slice(PREFIX.length);
  return encoded && BASE64.test(encoded) ? Buffer.from(encoded, 'base64') : Buffer.from(secret);
}

export function standardSignature(
  secret: string,
  id: string,
  timestamp: string,
  body: string | Buffer,
): string {
  return `v1,${createHmac('sha256', keyOf(secret)).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}
