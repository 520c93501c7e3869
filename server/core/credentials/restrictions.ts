import ipaddr from 'ipaddr.js';
import { forbidden, invalidCredentials } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import type { KeyFacts } from './caller.ts';
import { hashSecret } from './secrets.ts';

export const FINGERPRINT_HEADER = 'X-Device-Fingerprint';

export const fingerprintIn = (header: unknown): Buffer | undefined =>
  typeof header === 'string' && header.trim() ? hashSecret(header.trim()) : undefined;

type Range = [ipaddr.IPv4 | ipaddr.IPv6, number];

/** An address or a CIDR range. `::ffff:10.0.0.1` is the IPv4 address that it stands for. */
function parseRange(text: string): Range {
  if (text.includes('/')) return ipaddr.parseCIDR(text);
  const address = ipaddr.process(text);
  return [address, address.kind() === 'ipv4' ? 32 : 128];
}

function isWithin(text: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  return ranges
    .map(parseRange)
    .some(([start, bits]) => start.kind() === address.kind() && address.match(start, bits));
}

export function requireAllowedPlace(
  { allowedIps, allowedOrigins, fingerprint }: KeyFacts,
  requestInfo: RequestInfo,
): void {
  if (
    fingerprint &&
    !fingerprintIn(requestInfo.headers['x-device-fingerprint'])?.equals(fingerprint)
  )
    throw invalidCredentials('another device');
  if (allowedIps.length > 0 && !isWithin(requestInfo.address, allowedIps)) {
    throw forbidden('This key may not be used from this address');
  }
  if (
    allowedOrigins.length > 0 &&
    !allowedOrigins.includes(requestInfo.headers.origin?.toLowerCase() ?? '')
  ) {
    throw forbidden('This key may not be used from this origin');
  }
}
