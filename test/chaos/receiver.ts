import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

export interface Effect {
  step: string;
  key: string;
  at: number;
}

const ANSWER_AFTER_MS = 100;

/** The outside world. It shares nothing with the servers, and no fault touches it. */
export async function startReceiver() {
  /** By the run's label, in the order of their arrival. */
  const effects = new Map<string, Effect[]>();
  /** How often each message's text came by webhook. */
  const deliveries = new Map<string, number>();

  const server = http.createServer(async (request, response) => {
    const body = await json(request).catch(() => undefined);
    if (!body) return;
    const [, step, label] = request.url.split('/');
    if (step === 'webhook') {
      const { content } = body['data'];
      deliveries.set(content, (deliveries.get(content) ?? 0) + 1);
      return void response.end();
    }
    const effect = { step, key: String(request.headers['idempotency-key']), at: Date.now() };
    effects.set(label, [...(effects.get(label) ?? []), effect]);
    // Slowly, so that faults find calls in flight.
    setTimeout(() => response.end(), ANSWER_AFTER_MS);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    effects,
    deliveries,
    stop: () => server.close().closeAllConnections(),
  };
}
