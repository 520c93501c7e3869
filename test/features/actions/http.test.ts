import { expect, test } from 'vitest';
import { advanceClock } from '../../support/clock.ts';
import { newOwner } from '../../support/people.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { answeringJson, history, httpNode, run } from './scene.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const retry = { attempts: 3, delay_seconds: 0.01 };

test('an http node escapes each value for its place, and gives status, headers and body', async () => {
  const receiver = await newReceiver(answeringJson({ ok: true }, 201));
  const text = 'a/b?c=d&e "f"\r\nX-Evil: 1';
  const flow = await newWorkflow(owner, [
    httpNode({
      method: 'post',
      url: `${receiver.url}/items/{{text}}?q={{text}}`,
      params: { tag: ['{{n}}', 'b c'] },
      headers: { 'X-Note': '{{text}}', 'X-Count': '{{n}}' },
      body: { text: '{{text}}', next: '{{n + 1}}' },
    }),
  ]);
  expect((await flow.run({ text, n: 2 })).outputs).toMatchObject({
    status: 201,
    headers: { 'content-type': 'application/json' },
    body: { ok: true },
  });

  const [{ url, headers, method }] = receiver.requests;
  const encoded = encodeURIComponent(text);
  expect([method, url]).toEqual(['POST', `/items/${encoded}?q=${encoded}&tag=2&tag=b%20c`]);
  expect(headers).toMatchObject({
    'x-note': 'a/b?c=d&e "f" X-Evil: 1',
    'x-count': '2',
    'content-type': 'application/json',
  });
  expect(receiver.bodies()).toEqual([{ text, next: 3 }]);
});

test.each([
  [undefined, '{"a": "{{text}}", "n": {{n}}}', '{"a": "<\\"&>", "n": 2}'],
  ['application/x-www-form-urlencoded', 'a={{text}}', 'a=%3C%22%26%3E'],
  ['application/x-www-form-urlencoded', { a: '{{text}}' }, 'a=%3C%22%26%3E'],
  ['text/xml', '<a>{{text}}</a>', '<a>&#60;&#34;&#38;&#62;</a>'],
  ['text/plain', 'a {{text}}', 'a <"&>'],
])('a body of type %s keeps substituted text as text', async (type, body, sent) => {
  const receiver = await newReceiver();
  const flow = await newWorkflow(owner, [
    httpNode({ method: 'PUT', url: receiver.url, headers: { 'Content-Type': type }, body }),
  ]);
  await flow.run({ text: '<"&>', n: 2 });
  expect(receiver.requests[0].text).toBe(sent);
});

test.each([
  [408, 3],
  [429, 3],
  [503, 3],
  [400, 1],
  [404, 1],
])('after a %i there are %i attempts, all with one Idempotency-Key', async (status, attempts) => {
  const receiver = await newReceiver(answeringJson({ why: 'no' }, status));
  const ended = await (
    await newWorkflow(owner, [httpNode({ url: receiver.url }, { retry })])
  ).run();
  expect(ended).toMatchObject({
    status: 'failed',
    error: expect.stringContaining(`answered ${status}: {"why":"no"}`),
  });
  const keys = receiver.requests.map(({ headers }) => headers['idempotency-key']);
  expect(keys).toEqual(Array.from({ length: attempts }, () => keys[0]));
  expect(keys[0]).toMatch(/^\w{32}$/);
  expect(await history(owner, `run_id=${ended.id}&status=failed`)).toHaveLength(attempts);
});

test('a lost connection is tried again, and a silent server times out', async () => {
  const receiver = await newReceiver(({ response }) =>
    receiver.requests.length === 1 ? response.destroy() : response.end('fine'),
  );
  expect(
    (await (await newWorkflow(owner, [httpNode({ url: receiver.url }, { retry })])).run()).outputs
      .body,
  ).toBe('fine');
  receiver.answer = holding;
  const slow = await newWorkflow(owner, [httpNode({ url: receiver.url }, { timeout_seconds: 1 })]);
  expect((await slow.run()).error).toContain('within 1 second');
});

test.each([
  [
    'application/json',
    Buffer.from('{"id": 1234567890123456789, "t": "a\\u0000\\ud800\\\\u0000\\ud83d\\ude00"}'),
    { id: '1234567890123456789', t: 'a\uFFFD\uFFFD\\u0000😀' },
  ],
  ['application/json', Buffer.from('\uFEFF{"a": 1}'), { a: 1 }],
  ['application/json', Buffer.from('{"broken'), '{"broken'],
  ['text/plain', Buffer.from('a\0b'), 'a\uFFFDb'],
  ['text/plain; charset=iso-8859-1', Buffer.from('Grüße', 'latin1'), 'Grüße'],
  ['text/plain', Buffer.from('\uFEFFGrüße', 'utf16le'), 'Grüße'],
  ['image/png', Buffer.from([0x89, 0x50, 0]), 'iVAA'],
])('an answer of type %s can be stored: case %#', async (type, bytes, body) => {
  const receiver = await newReceiver(({ response }) =>
    response.writeHead(200, { 'content-type': type }).end(bytes),
  );
  expect(
    (await (await newWorkflow(owner, [httpNode({ url: receiver.url })])).run()).outputs.body,
  ).toEqual(body);
});

test('an answer over 1 MB fails, and so does an error with U+0000, visibly', async () => {
  const receiver = await newReceiver(({ response }) => response.end('x'.repeat(1_100_000)));
  expect((await run(owner, 'http.request', { url: receiver.url })).body).toMatchObject({
    code: 'ACTION_FAILED',
    message: expect.stringContaining('1 MB'),
  });
  receiver.answer = ({ response }) => response.writeHead(400).end('a\0b');
  expect(
    (await (await newWorkflow(owner, [httpNode({ url: receiver.url })])).run()).error,
  ).toContain('a\uFFFDb');
});

test.each([
  [{ url: 'file:///tmp/x' }, 'args.url'],
  [{ url: 'http://a.example', method: 'TRACE' }, 'args.method'],
  [{ url: 'http://a.example', headers: { Host: 'b' } }, 'args.headers'],
  [{ url: 'http://a.example', body: 'x' }, 'args.body'],
])('%j is refused', async (args, field) => {
  expect((await run(owner, 'http.request', args)).body).toMatchObject({
    code: 'VALIDATION_ERROR',
    details: [{ field }],
  });
});

test('a private address is refused, and not tried again', async () => {
  const guarded = await newOwner(await serverForTest({ LVNG_OUTBOUND_ALLOW: '' }));
  const receiver = await newReceiver();
  expect((await run(guarded, 'http.request', { url: receiver.url })).status).toBe(400);
  const ended = await (
    await newWorkflow(guarded, [httpNode({ url: receiver.url }, { retry })])
  ).run();
  expect(ended.node_trace).toMatchObject([
    { attempts: 1, error: expect.stringContaining('not a public address') },
  ]);
  expect(
    (await guarded.post('/tools', { name: 'a', url: receiver.url })).body.details,
  ).toMatchObject([{ field: 'url' }]);
  expect(receiver.requests).toEqual([]);
});

test('five failures open the circuit for that tenant and destination alone, until a trial succeeds', async () => {
  const [tenant, other] = [await newOwner(server), await newOwner(server)];
  const [broken, healthy] = [await newReceiver(answering(500)), await newReceiver()];
  const call = (caller = tenant, { url } = broken) => run(caller, 'http.request', { url });
  for (let failure = 0; failure < 5; failure += 1) expect((await call()).status).toBe(502);

  const refused = await call();
  expect([refused.status, refused.body.code, broken.requests.length]).toEqual([
    503,
    'CIRCUIT_OPEN',
    5,
  ]);
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
  expect([(await call(other)).status, (await call(tenant, healthy)).status]).toEqual([502, 200]);

  advanceClock(31_000);
  expect([(await call()).status, (await call()).status]).toEqual([502, 503]);
  advanceClock(31_000);
  broken.answer = answering(200);
  expect([(await call()).status, (await call()).status]).toEqual([200, 200]);
});
