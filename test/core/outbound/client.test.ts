// Every request here goes to a listener that the test has started on loopback.
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { Outbound, type OutboundRequest } from '../../../server/core/outbound/client.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';

function send(allowed: string[], url: string, more: Partial<OutboundRequest> = {}) {
  const outbound = new Outbound(allowed);
  onTestFinished(() => outbound.close());
  return outbound.send({ url, method: 'GET', timeoutMs: 60_000, maxBytes: 1000, ...more });
}

test.each([
  '127.0.0.1',
  'localhost',
  'LOCALHOST',
  '2130706433',
  '0177.0.0.1',
  '127.1',
  '[::ffff:127.0.0.1]',
])('%s is refused as it connects, unless it is allowed', async (host) => {
  const { port, requests } = await newReceiver();
  await expect(send([], `http://${host}:${port}/`)).rejects.toThrow('LVNG_OUTBOUND_ALLOW');
  expect(requests).toEqual([]);
  if (!host.includes(':'))
    expect((await send(['127.0.0.1'], `http://${host}:${port}/`)).status).toBe(200);
});

test('each redirect is checked again', async () => {
  const target = await newReceiver();
  const { port } = await newReceiver(answering(302, { location: target.url }));
  await expect(send(['localhost'], `http://localhost:${port}/`, { redirects: 3 })).rejects.toThrow(
    '127.0.0.1 is not a public address',
  );
  expect(target.requests).toEqual([]);
});

test('credentials and bodies do not follow a redirect to another origin', async () => {
  const target = await newReceiver();
  const start = await newReceiver((request) =>
    answering(request.url === '/' ? 307 : 303, {
      location: request.url === '/' ? '/same' : target.url,
    })(request),
  );
  const request = {
    method: 'POST',
    body: 'secret',
    headers: { 'X-Token': 'secret', accept: 'text/plain' },
    redirects: 3,
  };
  await send(['127.0.0.1'], start.url, request);
  expect(start.requests[1]).toMatchObject({
    method: 'POST',
    text: 'secret',
    headers: { 'x-token': 'secret' },
  });
  expect(target.requests).toMatchObject([
    { method: 'GET', text: '', headers: { accept: 'text/plain' } },
  ]);
  expect(target.requests[0].headers).not.toHaveProperty('x-token');

  start.answer = answering(308, { location: target.url });
  await expect(send(['127.0.0.1'], start.url, request)).rejects.toThrow('another origin');
});

test('redirects, time and size are capped', async () => {
  const receiver = await newReceiver(answering(302, { location: '/again' }));
  expect((await send(['127.0.0.1'], receiver.url, { redirects: 2 })).status).toBe(302);
  expect(receiver.requests).toHaveLength(3);

  receiver.answer = ({ response }) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(50_000_000)));
  expect(await send(['127.0.0.1'], receiver.url)).toMatchObject({
    isCutShort: true,
    body: Buffer.alloc(1000),
  });

  for (const stall of [holding, ({ response }) => response.write('a start')]) {
    receiver.answer = stall;
    await expect(send(['127.0.0.1'], receiver.url, { timeoutMs: 100 })).rejects.toThrow(
      'within 0.1 seconds',
    );
  }
});

test('a failure is explained without the URL, and other schemes are not fetched', async () => {
  const { url, close } = await newReceiver();
  close();
  await expect(send(['127.0.0.1'], `${url}/?token=secret`)).rejects.toThrow(
    /^The connection was refused$/,
  );
  await expect(send([], 'data:text/plain,x')).rejects.toThrow('Only http and https');
});
