// Sends one request, and again when that is safe and may help.
import { connectionFailed, errorOf, LvngError } from './errors.ts';

export interface ClientOptions {
  /** The server's root, such as `http://127.0.0.1:3000`. */
  url: string;
  /** An API key or a JWT, or a function that gives the current one. Public routes need none. */
  token?: string | (() => string | undefined | Promise<string | undefined>);
  /** Chooses among a user's customers. */
  customerId?: string;
  headers?: Record<string, string>;
  /** After a 429, a 503 or a lost connection. 3 when left out. */
  retries?: number;
  fetch?: typeof fetch;
}

export interface CallOptions {
  signal?: AbortSignal;
  headers?: Record<string, string>;
  /** A POST gets a random one when it is left out. */
  idempotencyKey?: string;
}

export interface Outgoing {
  method: string;
  /** From the server's root, with its query. */
  path: string;
  body?: string | FormData;
}

const FIRST_DELAY_MS = 500;
const LONGEST_WAIT_SECONDS = 60;
const LASTING_CODES = ['QUOTA_EXCEEDED', 'MODEL_NOT_CONFIGURED'];

// Not randomUUID, which a page served over plain HTTP lacks.
const randomKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const giveUp = (): void => {
      clearTimeout(timer);
      reject(signal?.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', giveUp);
      resolve();
    }, ms);
    signal?.addEventListener('abort', giveUp, { once: true });
  });
}

/** The jitter keeps clients that failed together from coming back together. */
export const backoffMs = (attempt: number): number =>
  FIRST_DELAY_MS * 2 ** attempt * (0.5 + Math.random() / 2);

function isWorthRetrying({ status, code, retryAfter = 0 }: LvngError): boolean {
  if (LASTING_CODES.includes(code) || retryAfter > LONGEST_WAIT_SECONDS) return false;
  return status === 0 || status === 429 || status === 503;
}

export class Transport {
  readonly root: string;
  readonly retries: number;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.#options = options;
    this.root = new URL(options.url.trim()).href.replace(/(\/api\/v2)?\/*$/, '');
    this.retries = options.retries ?? 3;
  }

  /** `read` gets a 2xx response. A connection lost while it reads is retried too. */
  async send<Result>(
    outgoing: Outgoing,
    options: CallOptions,
    read: (response: Response) => Promise<Result>,
  ): Promise<Result> {
    const { method, path, body } = outgoing;
    const { signal } = options;
    const key = options.idempotencyKey ?? (method === 'POST' ? randomKey() : undefined);
    // Not called as a method, which a browser's own fetch refuses.
    const { fetch = globalThis.fetch } = this.#options;
    for (let attempt = 0; ; attempt++) {
      const headers = await this.#headers(outgoing, key, options.headers);
      try {
        const response = await fetch(this.root + path, { method, headers, body, signal });
        if (!response.ok) throw await errorOf(response);
        return await read(response);
      } catch (thrown) {
        signal?.throwIfAborted();
        const error = thrown instanceof LvngError ? thrown : connectionFailed(this.root, thrown);
        if (attempt >= this.retries || !isWorthRetrying(error)) throw error;
        await pause((error.retryAfter ?? 0) * 1000 + backoffMs(attempt), signal);
      }
    }
  }

  async #headers(
    { body }: Outgoing,
    key?: string,
    more?: CallOptions['headers'],
  ): Promise<Headers> {
    const { token, customerId } = this.#options;
    const secret = (typeof token === 'function' ? await token() : token)?.trim();
    // The error of a bad header would quote it.
    if (secret && /[^\x21-\x7e]/.test(secret))
      throw new TypeError('The token has a character that no key or JWT has');
    const headers = new Headers();
    if (secret) headers.set('authorization', `Bearer ${secret}`);
    if (customerId) headers.set('x-customer-id', customerId);
    if (key) headers.set('idempotency-key', key);
    if (typeof body === 'string') headers.set('content-type', 'application/json');
    for (const [name, value] of Object.entries({ ...this.#options.headers, ...more }))
      headers.set(name, value);
    return headers;
  }
}
