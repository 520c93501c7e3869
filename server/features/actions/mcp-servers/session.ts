import { once } from 'node:events';
import type { Client, ClientOptions } from '@modelcontextprotocol/client';
import { OutboundError } from '../../../core/outbound/errors.ts';
import type { Fetch } from '../../../core/outbound/fetch.ts';
import { retryAfterSeconds } from '../../../core/outbound/retry-after.ts';
import { packageName, version } from '../../../core/package.ts';
import type { EffectContext } from '../action.ts';
import { ActionError } from '../errors.ts';
import type { Target } from './connection.ts';

const MAX_ANSWER_BYTES = 4 * 1024 * 1024;
const FAREWELL_MS = 1000;

type Patience = Pick<EffectContext, 'services' | 'signal' | 'timeoutMs'>;

const CLIENT_OPTIONS: ClientOptions = {
  logger: {},
  // Its own would compile a stranger's schemas, with no limit on what their patterns cost.
  jsonSchemaValidator: {
    getValidator: () => (data) => ({ valid: true, data: data as never, errorMessage: undefined }),
  },
};

/** The library takes a broken stream for a reason to wait, so `onBreak` is told of it. */
function watchedFetch(
  fetch: Fetch,
  { type }: Target,
  signal: AbortSignal,
  watch: { onAnswer: (response: Response) => void; onBreak: (error: unknown) => void },
): Fetch {
  return async (url, init = {}) => {
    // Streamable HTTP's GET is for what a server sends unasked, which one call has no use for.
    if (
      type === 'http' &&
      (init.method ?? 'GET') === 'GET' &&
      !new Headers(init.headers).has('last-event-id')
    ) {
      return new Response(null, { status: 405 });
    }
    const signals = init.signal ? [signal, init.signal] : [signal];
    const response = await fetch(url, { ...init, signal: AbortSignal.any(signals) }).catch(
      (error: unknown) => {
        watch.onBreak(error);
        throw error;
      },
    );
    watch.onAnswer(response);
    if (!response.body) return response;
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    response.body.pipeTo(writable).catch(watch.onBreak);
    return new Response(readable, response);
  };
}

function failureOf({ name }: Target, error: unknown, last: Response | undefined): ActionError {
  const subject = `The MCP server ${name}`;
  const { status = 0, headers } = last ?? {};
  if (status < 400) return new ActionError(`${subject} failed: ${(error as Error).message}`);
  const hint =
    status === 401 || status === 403
      ? ': check its headers'
      : status < 406
        ? ': check its url and type'
        : '';
  return new ActionError(`${subject} answered ${status}${hint}`, {
    isTemporary: status === 408 || status === 429 || status >= 500,
    retryAfterSeconds: retryAfterSeconds(headers?.get('retry-after') ?? undefined),
  });
}

/** Each use has a session of its own, so that nothing of one caller's reaches another. */
export async function inSession<Result>(
  target: Target,
  { services, signal: callers, timeoutMs }: Patience,
  work: (client: Client, options: { timeout: number }) => Promise<Result>,
): Promise<Result> {
  const mcp = await import('@modelcontextprotocol/client');
  const ended = new AbortController();
  const signal = callers ? AbortSignal.any([ended.signal, callers]) : ended.signal;
  const timer = setTimeout(
    () =>
      ended.abort(
        new OutboundError(`There was no whole answer within ${timeoutMs / 1000} seconds`),
      ),
    timeoutMs,
  );
  // Ours comes first, and gives the clearer error.
  const options = { timeout: timeoutMs + FAREWELL_MS };

  let last: Response | undefined;
  const fetch = watchedFetch(
    services.outbound.fetcher({ silenceMs: options.timeout, maxBytes: MAX_ANSWER_BYTES }),
    target,
    signal,
    {
      onAnswer: (response) => (last = response),
      onBreak: (error) => error instanceof OutboundError && ended.abort(error),
    },
  );
  const Transport =
    target.type === 'sse' ? mcp.SSEClientTransport : mcp.StreamableHTTPClientTransport;
  const transport = new Transport(new URL(target.url), {
    fetch,
    requestInit: { headers: target.headers },
  });
  const client = new mcp.Client(
    { name: packageName, version },
    { ...CLIENT_OPTIONS, versionNegotiation: { mode: target.type === 'sse' ? 'legacy' : 'auto' } },
  );

  try {
    signal.throwIfAborted();
    return await Promise.race([
      client.connect(transport, options).then(() => work(client, options)),
      once(signal, 'abort').then(() => Promise.reject(signal.reason)),
    ]);
  } catch (error) {
    signal.throwIfAborted();
    throw failureOf(target, error, last);
  } finally {
    clearTimeout(timer);
    const cutOff = setTimeout(() => ended.abort(), FAREWELL_MS);
    if ('terminateSession' in transport) await transport.terminateSession().catch(() => {});
    clearTimeout(cutOff);
    await client.close().catch(() => {});
    await transport.close().catch(() => {});
    ended.abort();
  }
}
