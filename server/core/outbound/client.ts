import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Agent, fetch, Response } from 'undici';
import { addressGuard, bareHost } from './addresses.ts';
import { explain, OutboundError, RefusedAddress, RefusedRequest } from './errors.ts';
import { type Fetch, limitedFetch, type StreamLimits } from './fetch.ts';
import { guardedSocket } from './socket.ts';

export interface OutboundRequest {
  url: string;
  method: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  /** For the whole exchange: connecting, redirects and the body. */
  timeoutMs: number;
  /** Reading stops here, counted after decompression. */
  maxBytes: number;
  /** With none, a redirect is the answer. */
  redirects?: number;
  signal?: AbortSignal;
}

export interface OutboundResponse {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
  /** There was more than `maxBytes`. */
  isCutShort: boolean;
}

type Exchange = Omit<OutboundRequest, 'timeoutMs' | 'maxBytes'>;

const EARLY_LOOKUP_MS = 2000;
const REDIRECTS = [301, 302, 303, 307, 308];
// Any other header may be a credential, and stays with the origin that it was meant for.
const HEADERS_FOR_ANY_ORIGIN = /^(accept|content-type|user-agent)$/i;

function follow(request: Exchange, status: number, location: string): Exchange {
  const target = URL.parse(location, request.url);
  if (!target) throw new RefusedRequest('A redirect leads to no valid URL');
  const isSameOrigin = target.origin === new URL(request.url).origin;
  const keepsBody = status >= 307;
  if (keepsBody && request.body !== undefined && !isSameOrigin) {
    throw new RefusedRequest('A redirect asks for the body to be sent to another origin');
  }
  const headers = Object.entries(request.headers ?? {}).filter(
    ([name]) => isSameOrigin || HEADERS_FOR_ANY_ORIGIN.test(name),
  );
  return {
    ...request,
    ...(!keepsBody && { method: request.method === 'HEAD' ? 'HEAD' : 'GET', body: undefined }),
    url: target.href,
    headers: Object.fromEntries(headers),
    redirects: (request.redirects ?? 0) - 1,
  };
}

async function read(response: Response, maxBytes: number): Promise<OutboundResponse> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > maxBytes) break;
  }
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: Buffer.concat(chunks, Math.min(bytes, maxBytes)),
    isCutShort: bytes > maxBytes,
  };
}

type Patience = Pick<OutboundRequest, 'timeoutMs' | 'signal'>;

function rethrowExplained(error: unknown): never {
  throw explain(error);
}

async function inTime<Result>(
  { timeoutMs, signal }: Patience,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const timeout = AbortSignal.timeout(timeoutMs);
  try {
    return await work(signal ? AbortSignal.any([timeout, signal]) : timeout);
  } catch (error) {
    signal?.throwIfAborted();
    if (!timeout.aborted) throw error;
    throw new OutboundError(`There was no whole answer within ${timeoutMs / 1000} seconds`);
  }
}

/** The one way to a URL that a tenant supplied. */
export class Outbound {
  readonly #mayReach: (host: string, address: string) => boolean;
  readonly #isOffline: boolean;
  #loaded: Promise<{ agent: Agent; fetch: typeof fetch }> | undefined;

  /** With `isOffline`, every host but this machine is refused before its name is looked up. */
  constructor(allowed: readonly string[], { isOffline = false } = {}) {
    this.#mayReach = addressGuard(allowed);
    this.#isOffline = isOffline;
  }

  /** Throws an OutboundError, or the reason of the caller's own signal. */
  send(request: OutboundRequest): Promise<OutboundResponse> {
    return inTime(request, (signal) =>
      this.#open(request, signal)
        .then((response) => read(response, request.maxBytes))
        .catch(rethrowExplained),
    );
  }

  /** For a library that takes a `fetch`, and streams. It follows 3 redirects. */
  fetcher(limits: StreamLimits): Fetch {
    return limitedFetch(
      (request, signal) => this.#open({ ...request, redirects: 3 }, signal),
      limits,
    );
  }

  /** For a protocol other than HTTP. The connection is closed when `talk` ends, or the time does. */
  withConnection<Result>(
    { host, port, ...patience }: Patience & { host: string; port: number },
    talk: (socket: Socket) => Promise<Result>,
  ): Promise<Result> {
    return inTime(patience, async (signal) => {
      this.#requireInReach(host);
      const socket = await guardedSocket(this.#mayReach, { host, port, signal }).catch(
        rethrowExplained,
      );
      try {
        return await Promise.race([
          talk(socket),
          once(signal, 'abort').then(() => Promise.reject(signal.reason)),
        ]);
      } finally {
        socket.destroy();
      }
    });
  }

  /**
   * Why the URL would be refused today, so that saving it can say so. It only spares the user a
   * surprise: a name that does not resolve yet passes, and every connection is checked.
   */
  async whyRefused(url: string): Promise<string | undefined> {
    const host = bareHost(new URL(url).hostname);
    const addresses: LookupAddress[] = await Promise.race([
      lookup(host, { all: true }).catch(() => []),
      sleep(EARLY_LOOKUP_MS, [], { ref: false }),
    ]);
    // These names are loopback by definition, also where the resolver does not know them.
    if (/(^|\.)localhost$/.test(host)) addresses.push({ address: '127.0.0.1', family: 4 });
    const isRefused =
      addresses.length > 0 && !addresses.some(({ address }) => this.#mayReach(host, address));
    return isRefused ? new RefusedAddress(host).message : undefined;
  }

  async close(): Promise<void> {
    await (await this.#loaded)?.agent.destroy();
  }

  #requireInReach(host: string): void {
    if (this.#isOffline && !['127.0.0.1', 'localhost'].includes(bareHost(host)))
      throw new RefusedRequest(
        `${host} was not called, because this server calls no other machine`,
      );
  }

  async #open(request: Exchange, signal: AbortSignal): Promise<Response> {
    const { url, method, headers, body, redirects = 0 } = request;
    if (!/^https?:$/.test(new URL(url).protocol))
      throw new RefusedRequest('Only http and https URLs are fetched');
    this.#requireInReach(new URL(url).hostname);
    const { agent, fetch } = await (this.#loaded ??= import('./agent.ts').then(
      ({ guardedAgent, fetch }) => ({
        agent: guardedAgent(this.#mayReach),
        fetch,
      }),
    ));

    const response = await fetch(url, {
      method,
      headers,
      body,
      signal,
      redirect: 'manual',
      dispatcher: agent,
    });
    const location =
      redirects > 0 && REDIRECTS.includes(response.status) && response.headers.get('location');
    if (!location) return response;
    await response.body?.cancel();
    return this.#open(follow(request, response.status, location), signal);
  }
}
