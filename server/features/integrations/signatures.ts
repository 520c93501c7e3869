import { timingSafeEqual } from 'node:crypto';
import { hashSecret } from '../../core/credentials/secrets.ts';
import { invalidCredentials } from '../../core/errors.ts';

const TOLERANCE_SECONDS = 300;

/** One of `given` must match, and the time that it signs must be recent. */
export function requireSignature(expected: string, given: string[], timestamp: string): void {
  if (!given.some((one) => timingSafeEqual(hashSecret(one), hashSecret(expected)))) {
    throw invalidCredentials('wrong signature');
  }
  const isRecent = Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS;
  if (!isRecent) throw invalidCredentials('the signature is more than 5 minutes off');
}
