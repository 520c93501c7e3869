import type { Primary } from '../../core/database/primary.ts';
import { warning, type Finding } from './finding.ts';
import { LOOPBACK } from './settings.ts';

/** Judges the connection that was made last. One that stays on this machine needs no TLS. */
export function checkEncryption(
  { endpoint }: Pick<Primary, 'endpoint'>,
  setting: string,
): Finding[] {
  if (!endpoint) return [];
  const { host, ssl } = endpoint;
  const isLocal = LOOPBACK.test(host) || host.startsWith('/');
  if (isLocal || (ssl && ssl.rejectUnauthorized !== false)) return [];
  return [
    warning({
      problem: ssl
        ? `The connection to ${host} is encrypted, but its certificate is not verified, so another machine could pose as the database.`
        : `The connection to ${host} is not encrypted, so the network can read every row.`,
      fix: `Set sslmode=verify-full in ${setting}, with sslrootcert=<file> if your provider has its own CA.`,
    }),
  ];
}
