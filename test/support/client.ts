import { expect } from 'vitest';
import { errorBody } from '../../server/core/http/respond.ts';
import { registry } from '../../server/modules.ts';
import { exchange } from './exchange.ts';

export type HeaderValues = Record<string, string>;

const routesOf = ({ operations }: typeof registry) =>
  operations
    .map((operation) => ({
      operation,
      pattern: new RegExp(`^(/api)?${operation.path.replace(/:\w+/g, '[^/]+')}/?$`, 'i'),
    }))
    .sort((a, b) => a.operation.path.split(':').length - b.operation.path.split(':').length);

const builtInRoutes = routesOf(registry);
const routesByOrigin = new Map<string, typeof builtInRoutes>();

/** For a server that has an app. Returns what forgets it. */
export function holdToContract(url: string, served: typeof registry) {
  routesByOrigin.set(url, routesOf(served));
  return () => routesByOrigin.delete(url);
}

/** Every answer in every test is held to its declared status and schema, with no field left over. */
function checkContract(
  method: string,
  { origin, pathname: path }: URL,
  response: Awaited<ReturnType<typeof exchange>>,
  body: unknown,
) {
  expect(response.status, `${method} ${path}`).not.toBe(500);
  expect(response.headers.get('x-request-id')).toBeTruthy();
  const route = (routesByOrigin.get(origin) ?? builtInRoutes).find(
    ({ operation, pattern }) => operation.method === method && pattern.test(path),
  );
  if (!route) return;
  if (response.status < 300) {
    expect(route.operation.statuses ?? [200]).toContain(response.status);
    if (response.headers.get('content-type') === 'text/event-stream')
      expect(route.operation.streams ?? route.operation.mayStream).toBe(true);
    else {
      const isList = route.operation.maxListLength && Array.isArray(body.data);
      for (const answer of isList ? body.data.map((data) => ({ ...body, data })) : [body])
        expect(route.operation.output.parse(answer)).toEqual(answer);
    }
  } else {
    expect(errorBody.parse(body).request_id).toBe(response.headers.get('x-request-id'));
  }
}

/** A path is under /api/v2, or under the root when it begins with `~`. */
export class Client {
  readonly url: string;
  readonly headers: HeaderValues;

  constructor(url: string, headers: HeaderValues = {}) {
    this.url = url;
    this.headers = headers;
  }

  with(headers: HeaderValues) {
    return new Client(this.url, { ...this.headers, ...headers });
  }

  /** The same credential, on another server. */
  on(server: { url: string }) {
    return new Client(server.url, this.headers);
  }

  /** Text and bytes are sent as they are, and anything else as JSON. */
  async send(method: string, path: string, body?: unknown) {
    const url = new URL(this.url + (path.startsWith('~') ? path.slice(1) : `/api/v2${path}`));
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await exchange(url, {
      method,
      headers: { ...(!isRaw && { 'content-type': 'application/json' }), ...this.headers },
      body: isRaw ? (body as string | Uint8Array) : JSON.stringify(body),
    });
    const { text } = response;
    const isJson = text && response.headers.get('content-type')?.includes('json');
    const answer = isJson ? JSON.parse(text) : text;
    checkContract(method, url, response, answer);
    return { status: response.status, headers: response.headers, body: answer, text };
  }

  get = (path: string) => this.send('GET', path);
  post = (path: string, body?: unknown) => this.send('POST', path, body);
  patch = (path: string, body?: unknown) => this.send('PATCH', path, body);
  delete = (path: string) => this.send('DELETE', path);

  /** For setting a scene: expects success, and returns the answer's payload. */
  async ok(method: string, path: string, body?: unknown) {
    const answer = await this.send(method, path, body);
    expect(answer.status, `${method} ${path}: ${answer.text}`).toBeLessThan(300);
    return (
      answer.body.data ??
      answer.body.workspace ??
      answer.body.channel ??
      answer.body.workflow ??
      answer.body.run ??
      answer.body.integration ??
      answer.body
    );
  }

  create = (path: string, body?: unknown) => this.ok('POST', path, body);
  read = (path: string) => this.ok('GET', path);
}

export const statusesOf = (answers: { status: number }[]) =>
  answers.map(({ status }) => status).sort((a, b) => a - b);

/** Starts them all before any has ended. */
export const atOnce = <Result>(count: number, call: (index: number) => Promise<Result>) =>
  Promise.all(Array.from({ length: count }, (_, index) => call(index)));
