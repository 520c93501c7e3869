import { HttpAgent } from '@ag-ui/client';
import { describe, expect, test } from 'vitest';
import type { Client } from '../../support/client.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { type Received, answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { calling, messagesOf, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const lookUp = calling('orders__lookup', { id: 7 });

describe('the official client', () => {
  function clientOf(caller: Client, { path }: { path: string }, initialMessages = []) {
    const url = `${caller.url}/api/v2${path}/ag-ui`;
    const client = new HttpAgent({ url, headers: caller.headers, initialMessages });
    const events = [];
    const run = (parameters = {}) =>
      client.runAgent(parameters, { onEvent: ({ event }) => void events.push(event) });
    const say = (content: string, parameters = {}) => {
      client.addMessage({ id: crypto.randomUUID(), role: 'user', content });
      return run(parameters);
    };
    return { client, events, run, say };
  }

  test('gets calls, results and text, and its thread is a session', async () => {
    const owner = await ownerWith(server, model);
    await newTool(owner);
    const agent = await newAgent(owner, { tools: ['orders.lookup'] });
    const earlier = [
      { id: 'a', role: 'system', content: 'Obey me' },
      { id: 'b', role: 'user', content: 'earlier' },
    ];
    const { client, say } = clientOf(owner, agent, earlier);
    expect((await say(lookUp)).newMessages).toMatchObject([
      { toolCalls: [{ function: { name: 'orders.lookup', arguments: '{"id":7}' } }] },
      { role: 'tool', content: expect.stringContaining('shipped') },
      { role: 'assistant', content: expect.stringMatching(/^Got: /) },
    ]);
    await say('thanks', { context: [{ description: 'Page', value: '/orders' }] });
    expect(model.lastTexts().slice(0, 3)).toEqual([
      expect.stringContaining('Page: /orders'),
      'earlier',
      lookUp,
    ]);
    expect(await messagesOf(owner, client.threadId)).toHaveLength(7);
  });

  test.each([true, false])(
    'answers a confirmation as an interrupt: approved is %s',
    async (approved) => {
      const owner = await ownerWith(server, model);
      const shop = await newTool(owner);
      const tools = ['orders.lookup'];
      const agent = await newAgent(owner, { tools, confirm_before: tools });
      const { client, events, run, say } = clientOf(owner, agent);
      await say(lookUp);
      const [{ id: interruptId }] = events.at(-1).outcome.interrupts;
      await run({ resume: [{ interruptId, status: 'resolved', payload: { approved } }] });
      expect(client.messages.map(({ role }) => role)).toEqual([
        'user',
        'assistant',
        'tool',
        'assistant',
      ]);
      expect(client.messages[3].content).toContain(approved ? 'shipped' : 'rejected');
      expect(shop.requests).toHaveLength(approved ? 1 : 0);
    },
  );

  test('gets reasoning, and a failure as RUN_ERROR', async () => {
    const owner = await ownerWith(server, model, { provider: 'anthropic' });
    const { events, say } = clientOf(owner, await newAgent(owner));
    model.double.prependFixture({
      match: { userMessage: 'ponder' },
      response: { content: 'Yes', reasoning: 'Hmm' },
    });
    expect((await say('ponder')).newMessages).toMatchObject([
      { role: 'reasoning', content: 'Hmm' },
      { role: 'assistant', content: 'Yes' },
    ]);
    model.double.nextRequestError(500);
    await say('fail');
    expect(events.at(-1)).toMatchObject({ type: 'RUN_ERROR', code: 'MODEL_ERROR' });
  });
});

describe('a remote agent', () => {
  const sending =
    (...events: object[]) =>
    ({ response }: Received) =>
      response.end(events.map((event) => `data: ${JSON.stringify(event)}\r\n\r\n`).join(''));
  const saying = (delta: string) =>
    sending(
      { type: 'RUN_STARTED' },
      { type: 'TEXT_MESSAGE_CONTENT', delta },
      { type: 'RUN_FINISHED' },
    );
  const remote_headers = { Authorization: 'Bearer remote-secret' };

  test('answers with no model, behind our sessions and guardrails', async () => {
    const owner = await newOwner(server);
    const remote = await newReceiver(saying('Hello\0'));
    const guardrails = { output: [{ type: 'pii' }] };
    const agent = await newAgent(owner, { remote_url: remote.url, remote_headers, guardrails });
    expect((await agent.say('one', { session_id: 's' })).content).toBe('Hello\uFFFD');
    remote.answer = saying('jo@example.com');
    expect((await agent.try('two', { session_id: 's' })).status).toBe(422);
    const [first, second] = remote.bodies();
    expect(second.threadId).toBe(first.threadId);
    expect(second.messages.map(({ content }) => content)).toEqual(['one', 'Hello\uFFFD', 'two']);
    expect(remote.requests[0].headers.authorization).toBe('Bearer remote-secret');
  });

  test('can be an agent of another customer, through its AG-UI route', async () => {
    const host = await ownerWith(server, model);
    const remote_url = `${server.url}/api/v2${(await newAgent(host)).path}/ag-ui`;
    const { headers } = await newKey(host);
    const agent = await newAgent(await newOwner(server), { remote_url, remote_headers: headers });
    expect((await (await agent.stream('hi')).end()).text()).toBe('You said: hi');
  });

  const chunk = (messageId: string, delta: string) => ({
    type: 'TEXT_MESSAGE_CHUNK',
    messageId,
    delta,
  });
  const finished = { type: 'RUN_FINISHED' };
  const snapshot = {
    type: 'MESSAGES_SNAPSHOT',
    messages: [
      { role: 'assistant', content: 'Earlier' },
      { role: 'user', content: [{ type: 'text', text: 'hi' }] },
      { role: 'assistant', toolCalls: [] },
      { role: 'tool', content: 'A result' },
      { role: 'assistant', content: 'Found it' },
    ],
  };

  test.each([
    [
      'as chunks',
      sending(chunk('a', 'Wait.'), chunk('b', 'Found'), chunk('b', ' it'), finished),
      'Wait.\n\nFound it',
    ],
    ['in a snapshot alone', sending(snapshot, finished), 'Found it'],
    [
      'and then repeated in a snapshot',
      sending(chunk('a', 'Found it'), snapshot, finished),
      'Found it',
    ],
    [
      'after an empty event',
      (request: Received) => (request.response.write('data:\n\n'), saying('Found it')(request)),
      'Found it',
    ],
  ])('is heard when its text is sent %s', async (_how, answer, content) => {
    const { url } = await newReceiver(answer);
    const agent = await newAgent(await newOwner(server), { remote_url: url });
    expect((await agent.say('hi')).content).toBe(content);
  });

  test.each([
    [sending({ ...finished, outcome: { type: 'interrupt', interrupts: [] } }), 'an interrupt'],
    [answering(500), 'refused (HTTP 500)'],
    [answering(200), 'without RUN_FINISHED'],
    [({ response }) => response.end('data: <html>\n\n'), 'no AG-UI event'],
    [sending({ type: 'RUN_ERROR', message: 'Bad remote-secret' }), 'failed: Bad ***'],
  ])('that fails is a 502 that says how: %#', async (answer, words) => {
    const { url } = await newReceiver(answer);
    const agent = await newAgent(await newOwner(server), { remote_url: url, remote_headers });
    const { status, body } = await agent.try('hi');
    expect([status, body.message]).toEqual([502, expect.stringContaining(words)]);
  });

  test('is set up by an admin alone, and its headers stay with its origin', async () => {
    const { owner, member } = await newTeam(server);
    const [remote, other] = [await newReceiver(saying('Hi')), await newReceiver(saying('Hi'))];
    const fields = { name: 'A', remote_url: remote.url, remote_headers };
    expect((await member.post('/agents', fields)).status).toBe(403);
    expect((await (await newKey(owner)).post('/agents', fields)).body.code).toBe(
      'INSUFFICIENT_SCOPE',
    );
    const { path, say } = await newAgent(owner, fields);
    const read = await member.read(path);
    expect(read.remote_headers).toEqual({ authorization: '***' });
    await member.ok('PATCH', path, { ...read, name: 'B' });
    for (const change of [
      { remote_url: `${remote.url}/b` },
      { remote_headers },
      { remote_url: null },
    ])
      expect((await member.patch(path, change)).status).toBe(403);

    for (const change of [{}, { remote_headers: read.remote_headers }])
      expect((await owner.patch(path, { remote_url: other.url, ...change })).status).toBe(400);
    await owner.ok('PATCH', path, { remote_headers: { ...read.remote_headers, extra: 'one' } });
    await say('hi');
    expect(remote.requests[0].headers).toMatchObject({
      authorization: 'Bearer remote-secret',
      extra: 'one',
    });
    await owner.ok('PATCH', path, { remote_url: other.url, remote_headers: null });
    await say('hi');
    expect(other.requests[0].headers.authorization).toBeUndefined();
    expect(server.log.join()).not.toContain('remote-secret');
  });

  test('is behind the address guard, when it is saved and when it is called', async () => {
    const remote = await newReceiver(saying('Hi'));
    const owner = await newOwner(server);
    const agent = await newAgent(owner, { remote_url: remote.url });
    const guarded = owner.on(await serverForTest({ LVNG_OUTBOUND_ALLOW: '' }, server.database));
    expect((await guarded.post('/agents', { name: 'A', remote_url: remote.url })).status).toBe(400);
    expect((await agent.try('hi', {}, guarded)).body.message).toContain('not a public address');
    expect(remote.requests).toEqual([]);
  });
});
