import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { listenForTest } from './listener.ts';
import { eventually } from './process.ts';

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders & Record<string, string>;
  text: string;
  response: ServerResponse;
}

/** Keeps each request. `answer` says 200 until a test replaces it; one that does nothing leaves the request waiting. */
export async function newReceiver(
  answer: (request: Received) => unknown = ({ response }) => response.end(),
) {
  const requests: Received[] = [];
  const listener = await listenForTest(async (request, response) => {
    const { method, url, headers } = request;
    const received = {
      method,
      url,
      headers,
      text: await text(request).catch(() => ''),
      response,
    } as Received;
    requests.push(received);
    receiver.answer(received);
  });
  const receiver = {
    ...listener,
    answer,
    requests,
    bodies: () => requests.map((request) => JSON.parse(request.text)),
    awaitRequests: (count: number) =>
      eventually(() => (expect(requests.length).toBeGreaterThanOrEqual(count), requests)),
  };
  return receiver;
}

export const answering =
  (status: number, headers = {}) =>
  ({ response }: Received) =>
    response.writeHead(status, headers).end();
export const holding = () => {};
