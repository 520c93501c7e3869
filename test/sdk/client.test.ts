import { expect, test } from 'vitest';
import { LvngClient, LvngError, verifyWebhook, WebhookVerificationError } from '../../sdk/index.ts';
import { newColleague, newKey, newOwner } from '../support/people.ts';
import { newReceiver } from '../support/receiver.ts';
import { serverForFile } from '../support/server.ts';
import { approval, newWorkflow, transform } from '../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const clientWith = (options = {}) =>
  new LvngClient({ url: server.url, token: owner.token, ...options });
const lvng = clientWith();

test('a call sorts its input into path, query and body', async () => {
  const definition = { nodes: [transform('double', { n: 'n * 2' })] };
  const { workflow } = await lvng.call('workflows_create', { name: 'Double', definition });
  const { run } = await lvng.call('workflows_execute', {
    id: workflow.id,
    wait: true,
    inputs: { n: 4 },
  });
  expect(run.outputs).toEqual({ n: 8 });
  const changed = await lvng.call('workflows_update', { id: workflow.id, description: null });
  expect(changed.workflow.name).toBe('Double');
  await expect(lvng.call('workflows_delete', { id: '..' })).rejects.toThrow('id is required');
  await expect(lvng.call('workflows_get', { id: '../me' })).rejects.toMatchObject({ status: 404 });
});

test('the token may be a function, the URL may end in /api/v2/, and a customer can be chosen', async () => {
  const guest = await newColleague(owner);
  const client = clientWith({
    url: `${server.url}/api/v2/`,
    token: async () => guest.token,
    customerId: owner.customerId,
  });
  expect((await client.call('me_get')).data).toMatchObject({ id: guest.id, role: 'member' });
});

test('a refusal is an LvngError, by REST and by GraphQL', async () => {
  const error = await lvng.call('channels_create', { name: ' ' }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LvngError);
  expect(error).toMatchObject({
    status: 400,
    code: 'VALIDATION_ERROR',
    details: [{ field: 'name' }],
    requestId: expect.any(String),
  });

  const query = 'query ($n: Int) { workspaces(first: $n) { nodes { id } } }';
  expect(await lvng.graphql(query, { n: 1 })).toEqual({
    workspaces: { nodes: [{ id: owner.workspaceId }] },
  });
  const narrow = clientWith({
    token: (await newKey(owner, { scopes: ['workflows:read'] })).secret,
  });
  await expect(narrow.graphql(query)).rejects.toMatchObject({ code: 'INSUFFICIENT_SCOPE' });
});

test('a list is walked by offset, or by cursor while new messages come', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const channels = [];
  for (const name of names) channels.push((await lvng.call('channels_create', { name })).channel);
  expect(await Array.fromAsync(lvng.list('channels_list', { limit: 2 }))).toEqual(channels);

  const send = (content: string) =>
    lvng.call('messages_create', { channel_id: channels[0].id, content });
  for (const name of names) await send(name);
  const seen = [];
  for await (const { content } of lvng.list('messages_list', {
    channel_id: channels[0].id,
    limit: 2,
  })) {
    seen.push(content);
    await send('later');
  }
  expect(seen).toEqual(names.toReversed());
});

/** A network that does to each request in turn what the list says, and then behaves. */
function flaky(...faults: ((send: () => Promise<Response>) => Promise<Response>)[]) {
  const sent: Headers[] = [];
  const through = (url, init) => {
    sent.push(init.headers);
    const send = () => fetch(url, init);
    return faults.shift()?.(send) ?? send();
  };
  return { sent, client: clientWith({ fetch: through }) };
}
const answering = (status: number, body: object) => async () => Response.json(body, { status });

test('after a 429, a 503 and a lost answer, a POST is done once', async () => {
  const { client, sent } = flaky(
    answering(429, { code: 'RATE_LIMIT_EXCEEDED', retryAfter: 0 }),
    async () => new Response('<h1>Unavailable</h1>', { status: 503 }),
    (send) => send().then(() => Promise.reject(new TypeError('fetch failed'))),
  );
  await client.call('artifacts_create', { title: 'Once', content: 'x', type: 'note' });
  expect(sent).toHaveLength(4);
  expect((await lvng.call('artifacts_list')).data).toMatchObject([{ title: 'Once' }]);
});

test.each([
  [429, { code: 'QUOTA_EXCEEDED' }],
  [429, { code: 'RATE_LIMIT_EXCEEDED', retryAfter: 3600 }],
  [503, { code: 'MODEL_NOT_CONFIGURED' }],
  [500, { code: 'INTERNAL_ERROR' }],
])('%i %j is not retried', async (status, body) => {
  const { client, sent } = flaky(answering(status, body));
  await expect(client.call('me_get')).rejects.toMatchObject({ status, ...body });
  expect(sent).toHaveLength(1);
});

test('retries end at their number, or when the call is aborted', async () => {
  const lost = () => Promise.reject(new TypeError('fetch failed'));
  await expect(clientWith({ fetch: lost, retries: 1 }).call('me_get')).rejects.toMatchObject({
    status: 0,
    code: 'CONNECTION_FAILED',
  });
  const { client } = flaky(answering(429, { retryAfter: 60 }));
  await expect(
    client.call('me_get', {}, { signal: AbortSignal.timeout(20) }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a stream that breaks goes on from its last event, and ends with the run', async () => {
  const { id, start } = await newWorkflow(owner, [approval('ask'), transform('then', {})]);
  const runId = (await start()).split('/').at(-1);
  const cable = Promise.withResolvers<TransformStreamDefaultController>();
  const { client, sent } = flaky(async (send) => {
    const response = await send();
    return new Response(
      response.body.pipeThrough(new TransformStream({ start: cable.resolve })),
      response,
    );
  });
  const events = [];
  for await (const { event } of client.stream('workflow_runs_events', { id, runId })) {
    events.push(event);
    if (event !== 'run:paused') continue;
    (await cable.promise).error(new TypeError('terminated'));
    await lvng.call('workflow_runs_approve', { id, runId });
  }
  expect(sent.map((headers) => headers.has('last-event-id'))).toEqual([false, true]);
  const whole = await Array.fromAsync(lvng.stream('workflow_runs_events', { id, runId }));
  expect(events).toEqual(whole.map(({ event }) => event));
  expect(events.at(-1)).toBe('run:result');
});

test.each([undefined, 'a secret of my own, in no special format'])(
  'a webhook is verified with the secret %s',
  async (own) => {
    const receiver = await newReceiver();
    const { data } = await lvng.call('webhooks_create', {
      url: receiver.url,
      events: ['ingest.received'],
      secret: own,
    });
    await lvng.call('webhooks_test', { id: data.id });
    const [{ text, headers }] = await receiver.awaitRequests(1);
    expect(verifyWebhook(text, headers, data.secret).event).toBe('webhook.test');
    expect(verifyWebhook(Buffer.from(text), new Headers(headers), data.secret).event).toBe(
      'webhook.test',
    );
    expect(() => verifyWebhook(`${text} `, headers, data.secret)).toThrow(WebhookVerificationError);
    expect(() => verifyWebhook(text, {}, data.secret)).toThrow(WebhookVerificationError);
  },
);
