import { explain, OutboundError, Silence } from './errors.ts';

export interface StreamLimits {
  /** The longest wait for the answer to begin, and then for each piece of it. */
  silenceMs: number;
  /** Counted after decompression. */
  maxBytes: number;
}

export interface Opening {
  url: string;
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
}

interface Opened {
  status: number;
  headers: Iterable<[string, string]>;
  body: AsyncIterable<Uint8Array> | null;
}

export type Fetch = (url: string | URL | Request, init?: RequestInit) => Promise<Response>;

/** A `fetch` for a library that reads its answers as they arrive. It sends text only. */
export function limitedFetch(
  open: (request: Opening, signal: AbortSignal) => Promise<Opened>,
  { silenceMs, maxBytes }: StreamLimits,
): Fetch {
  return async (url, { method = 'GET', headers, body, signal: theirs } = {}) => {
    if (url instanceof Request || (body && typeof body !== 'string'))
      throw new TypeError('Pass a URL, and a body of text');
    const ours = new AbortController();
    const signal = theirs ? AbortSignal.any([ours.signal, theirs]) : ours.signal;

    // The clock runs only while we wait for them, not while our reader is busy.
    async function patiently<Result>(work: Promise<Result>): Promise<Result> {
      const timer = setTimeout(() => ours.abort(new Silence(silenceMs)), silenceMs);
      try {
        return await work;
      } catch (error) {
        signal.throwIfAborted();
        throw explain(error);
      } finally {
        clearTimeout(timer);
      }
    }

    const request = {
      url: String(url),
      method,
      headers: Object.fromEntries(new Headers(headers)),
      body: body || undefined,
    };
    const answer = await patiently(open(request, signal));
    const pieces = answer.body?.[Symbol.asyncIterator]();
    let bytes = 0;
    const stream =
      pieces &&
      new ReadableStream<Uint8Array>({
        async pull(controller) {
          const piece = await patiently(pieces.next());
          if (piece.done) return controller.close();
          bytes += piece.value.length;
          if (bytes <= maxBytes) return controller.enqueue(piece.value);
          ours.abort();
          throw new OutboundError(`The answer is over the limit of ${maxBytes / 2 ** 20} MB`);
        },
        cancel: () => ours.abort(),
      });
    return new Response(stream, { status: answer.status, headers: [...answer.headers] });
  };
}
