import type { Outbound } from '../../core/outbound/client.ts';
import { OutboundError } from '../../core/outbound/errors.ts';

const TIMEOUT_MS = 60_000;
const MAX_MEGABYTES = 32;
const WITHOUT_BODY = [204, 205, 304];

/** A `fetch` that passes the address guard. It gives the answer once all of it has arrived. */
export function guardedFetch(outbound: Outbound, signal: AbortSignal): typeof fetch {
  return async (url, init) => {
    const request = new Request(url, init);
    const { status, headers, body, isCutShort } = await outbound.send({
      url: request.url,
      method: request.method,
      headers: Object.fromEntries(request.headers),
      body: request.body ? Buffer.from(await request.arrayBuffer()) : undefined,
      redirects: request.redirect === 'follow' ? 3 : 0,
      timeoutMs: TIMEOUT_MS,
      maxBytes: MAX_MEGABYTES * 2 ** 20,
      signal: AbortSignal.any([signal, request.signal]),
    });
    if (isCutShort) throw new OutboundError(`The answer is over the limit of ${MAX_MEGABYTES} MB`);
    return new Response(WITHOUT_BODY.includes(status) ? null : new Uint8Array(body), {
      status,
      headers,
    });
  };
}
