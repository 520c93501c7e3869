import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Config } from '../config.ts';
import { withoutPort, type RequestInfo } from '../http/request-info.ts';

/** The hop that the last trusted proxy saw, as Express reckons it for other requests. */
function addressOf({ headers, socket }: IncomingMessage, trustedHops: number): string {
  const forwarded = String(headers['x-forwarded-for'] ?? '')
    .split(',')
    .map((hop) => hop.trim());
  const hops = [socket.remoteAddress ?? '', ...forwarded.filter(Boolean).reverse()];
  return withoutPort(hops[Math.min(trustedHops, hops.length - 1)] ?? '');
}

/** Browsers cannot set a socket's headers, so what the client says first may stand in for them. */
export function handshakeInfo(
  request: IncomingMessage,
  greeting: unknown,
  config: Config,
): RequestInfo {
  const said = new Map<string, string>();
  const { headers: nested, ...plain } = Object(greeting) as Record<string, unknown>;
  for (const [name, value] of Object.entries({ ...(Object(nested) as object), ...plain })) {
    if (typeof value === 'string')
      said.set(name.toLowerCase().replace(/^x-|[-_]/g, ''), value.trim());
  }

  const headers = { ...request.headers };
  const token = said.get('token') ?? said.get('authorization');
  if (token !== undefined) headers.authorization = `Bearer ${token.replace(/^bearer\s+/i, '')}`;
  headers['x-api-key'] = said.get('apikey') ?? headers['x-api-key'];
  headers['x-customer-id'] = said.get('customerid') ?? headers['x-customer-id'];
  headers['x-device-fingerprint'] =
    said.get('devicefingerprint') ?? headers['x-device-fingerprint'];
  return {
    requestId: randomUUID(),
    address: addressOf(request, config.LVNG_TRUST_PROXY),
    headers,
    queryKey: new URLSearchParams(request.url?.split('?')[1]).get('api_key') ?? undefined,
    setHeader: () => {},
    removeHeader: () => {},
  };
}
