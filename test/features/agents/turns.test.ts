import { beforeEach, describe, expect, test } from 'vitest';
import { awayFromEndOf } from '../../support/clock.ts';
import { atOnce } from '../../support/client.ts';
import { newColleague, newKey } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import {
  USAGE,
  calling,
  messagesOf,
  newAgent,
  newTool,
  obedientModel,
  openStream,
  ownerWith,
} from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const lookUp = calling('orders__lookup', { id: 7 });

beforeEach(() => awayFromEndOf('day'));

describe.each([
  ['openai', 'gpt-4o'],
  ['anthropic', 'claude-sonnet-4-5'],
  ['google', 'gemini-2.5-flash'],
  ['ollama', 'llama3.2'],
])('in the wire format of %s', (provider, name) => {
  async function setScene() {
    const owner = await ownerWith(server, model, { provider, model: name });
    const shop = await newTool(owner);
    const tools = ['orders.lookup', 'show_structured_output', 'http.request'];
    return { owner, shop, agent: await newAgent(owner, { system_prompt: 'Be brief', tools }) };
  }

  test('the model calls orders.lookup under a mapped name, and the session goes on', async () => {
    const { owner, shop, agent } = await setScene();
    const first = await agent.say(`${lookUp}\n${calling('orders__lookup', { id: 8 })}`);
    expect(first).toMatchObject({
      content: expect.stringMatching(/^Got: .*shipped.* \| .*shipped/),
      status: 'completed',
      usage: { input_tokens: 20, output_tokens: 10, total_tokens: 30 },
    });
    expect(shop.bodies()).toEqual([{ id: 7 }, { id: 8 }]);
    expect(model.lastTools()).toEqual([
      'show_structured_output',
      'orders__lookup',
      'http__request',
    ]);

    await agent.say('thanks', { session_id: first.session_id });
    const roles = ['user', 'assistant', 'tool', 'tool', 'assistant', 'user'];
    expect(model.last().messages.map(({ role }) => role)).toEqual(['system', ...roles]);
    const saved = await messagesOf(owner, first.session_id);
    expect(saved.map(({ role }) => role)).toEqual([...roles, 'assistant']);
    expect(saved[2]).toMatchObject({
      tool: 'orders.lookup',
      call_id: saved[1].tool_calls[0].call_id,
    });
  });

  test('a stream has the call, its result, the deltas, the whole message and the end', async () => {
    const { agent } = await setScene();
    const { order, named, text } = await (await agent.stream(lookUp)).end();
    expect(order()).toEqual(['tool_call', 'tool_result', 'message_delta', 'message', 'done']);
    expect(named('tool_call')).toMatchObject([{ tool: 'orders.lookup', input: { id: 7 } }]);
    expect(named('tool_result')[0].output).toContain('shipped');
    expect(named('message')).toEqual([{ content: text() }]);
    expect(named('done')).toMatchObject([{ session_id: expect.any(String), status: 'completed' }]);
  });
});

test("signed reasoning goes back to the provider with its call's result", async () => {
  const content = [
    { type: 'thinking', thinking: 'Hmm', signature: 'signed' },
    { type: 'tool_use', id: 'toolu_1', name: 'memory_recall', input: {} },
  ];
  const answer = { type: 'message', content, usage: USAGE };
  const provider = await newReceiver(({ response }) => response.end(JSON.stringify(answer)));
  const owner = await ownerWith(server, provider, { provider: 'anthropic' });
  const agent = await newAgent(owner, {
    memory: true,
    max_steps: 2,
    confirm_before: ['memory_recall'],
  });
  const { session_id } = await agent.say('hi');
  const approval = { call_id: 'toolu_1', answers: ['approve'] };
  const next = await owner.create(`/sessions/${session_id}/respond`, approval);
  expect(provider.bodies()[1].messages[1].content).toEqual(content);
  // The provider used its id again.
  expect(next.confirmation.call_id).not.toBe('toolu_1');
});

describe('sessions', () => {
  test('a session_id is any text, and from another caller or for another agent names another', async () => {
    const owner = await ownerWith(server, model);
    const colleague = await newColleague(owner, 'admin');
    const [agent, other] = [await newAgent(owner), await newAgent(owner)];
    const session = { session_id: 'user/ü 1' };
    const path = `/sessions/${encodeURIComponent(session.session_id)}`;
    await agent.say('one', session);
    expect((await colleague.get(path)).status).toBe(404);
    await agent.say('two', session, colleague);
    expect(model.lastTexts()).toEqual(['two']);
    await agent.say('three', session, await newKey(owner));
    expect(model.lastTexts()).toEqual(['one', 'You said: one', 'three']);
    expect(await owner.read(path)).toMatchObject({ title: 'one', message_count: 4 });

    await other.say('four', session);
    expect(model.lastTexts()).toEqual(['four']);
    expect((await owner.delete(path)).status).toBe(409);
    await owner.ok('DELETE', `${path}?agent=${agent.slug}`);
    expect(await owner.read('/sessions')).toMatchObject([{ agent: other.slug }]);
  });

  test('turns that race for one session are taken one after the other', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    await atOnce(5, (index) => agent.say(`m${index}`, { session_id: 's' }));
    const texts = (await messagesOf(owner, 's')).map(({ content }) => content);
    const asked = texts.filter((_text, place) => place % 2 === 0);
    expect(asked.toSorted()).toEqual(['m0', 'm1', 'm2', 'm3', 'm4']);
    expect(texts).toEqual(asked.flatMap((text) => [text, `You said: ${text}`]));
  });

  test('history is trimmed to the context, and a call stays with its result', async () => {
    const owner = await ownerWith(server, model);
    await newTool(owner);
    const agent = await newAgent(owner, { tools: ['orders.lookup'], max_context_size: 1000 });
    for (let turn = 0; turn < 8; turn++) {
      await agent.say(`turn${turn} ${'word '.repeat(60)}\n${lookUp}`, { session_id: 's' });
      const { messages } = model.last();
      expect(messages[0].role).toBe('user');
      expect(messages.flatMap(({ tool_call_id }) => tool_call_id ?? [])).toEqual(
        messages.flatMap(({ tool_calls = [] }) => tool_calls.map(({ id }) => id)),
      );
    }
    expect(model.lastTexts().join()).toMatch(/^turn[3-6].*turn7/s);
    expect((await owner.get('/sessions/s/messages?limit=1')).body.pagination.total).toBe(32);
  });

  test("a provider's refusal is a clear error, and the session stays usable", async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    await agent.say('one', { session_id: 's' });
    model.double.nextRequestError(429, { message: 'Slow down' });
    expect((await agent.try('two', { session_id: 's' })).body.code).toBe('MODEL_RATE_LIMITED');
    model.double.nextRequestError(500);
    const { events } = await (await agent.stream('three', { session_id: 's' })).end();
    expect(events).toMatchObject([{ name: 'error', data: { code: 'MODEL_ERROR' } }]);
    await agent.say('four', { session_id: 's' });
    expect(model.lastTexts()).toEqual(['one', 'You said: one', 'four']);
  });

  test('an Idempotency-Key replays an answer, but never a stream', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    const [once, again] = [
      owner.with({ 'idempotency-key': 'a' }),
      owner.with({ 'idempotency-key': 'b' }),
    ];
    expect(await agent.say('hi', {}, once)).toEqual(await agent.say('hi', {}, once));
    for (let count = 0; count < 2; count++)
      expect((await (await agent.stream('hi', {}, again)).end()).text()).toBe('You said: hi');
    expect(await owner.read('/sessions')).toHaveLength(3);
  });
});

describe('a model that misbehaves', () => {
  test('is stopped at max_steps', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    const agent = await newAgent(owner, { tools: ['orders.lookup'], max_steps: 3 });
    const answer = await agent.say(`forever\n${lookUp}`);
    expect(answer).toMatchObject({ finish_reason: 'max_steps', usage: { total_tokens: 45 } });
    expect(shop.requests).toHaveLength(3);
  });

  test('reads why its call failed: no such tool, bad arguments, or a refusal', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    shop.answer = answering(503);
    const agent = await newAgent(owner, { tools: ['orders.lookup', 'workflow.run'] });
    const lines = [calling('http.request', { url: shop.url }), 'call orders__lookup [1]'];
    const { content } = await agent.say([...lines, calling('workflow__run'), lookUp].join('\n'));
    expect(content.split(' | ')).toEqual([
      'Got: You have no tool named http.request.',
      expect.stringContaining('must be a JSON object'),
      'args.workflow_id is required',
      expect.stringContaining('503'),
    ]);
    expect(shop.requests).toHaveLength(1);
  });

  test('does no harm with U+0000 or a long integer', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    const agent = await newAgent(owner, { tools: ['orders.lookup'] });
    const toolCalls = [
      { name: 'orders__lookup', arguments: '{"id": ["a\\u0000", 1234567890123456789]}' },
      { name: 'b\0', arguments: '{}', id: 'c\0' },
    ];
    model.double.prependFixture({
      match: { userMessage: 'U+0000', hasToolResult: false },
      response: { content: 'd\0\ud800', toolCalls },
    });
    const { content, session_id } = await agent.say('U+0000');
    expect(content).toMatch(/^d\uFFFD\uFFFD\n\nGot: .*shipped.*no tool named b\uFFFD/);
    expect(shop.bodies()).toEqual([{ id: ['a\uFFFD', '1234567890123456789'] }]);
    expect(await messagesOf(owner, session_id)).toHaveLength(5);
  });
});

test('/chat answers with the default model, or with the agent that is its personality', async () => {
  const owner = await ownerWith(server, model);
  await newAgent(owner, { name: 'Old Pirate', system_prompt: 'Arr' });
  const { body } = await owner.post('/chat', { message: 'hi', personality: 'default' });
  expect(body).toMatchObject({ reply: 'You said: hi', data: { agent_id: null, usage: USAGE } });
  await owner.create('/chat', { message: 'more', session_id: body.data.session_id });
  expect(model.lastTexts()).toEqual(['hi', 'You said: hi', 'more']);

  const stream = await openStream(owner, '/chat/stream', {
    message: 'hi',
    personality: 'old pirate',
  });
  expect((await stream.end()).text()).toBe('You said: hi');
  expect(model.lastTexts()).toEqual(['Arr', 'hi']);
  expect((await owner.post('/chat', { message: 'hi', personality: 'nobody' })).status).toBe(404);
});

test('a key that the request brings is used for that turn, and stored nowhere', async () => {
  const provider = await newReceiver(answering(401));
  const owner = await ownerWith(server, provider);
  const headers = {
    'x-model-provider': 'openai',
    'x-model-api-key': 'sk-brought-0123',
    'x-model-name': 'gpt-4o',
  };
  const agent = await newAgent(owner);
  expect((await agent.try('hi', {}, owner.with(headers))).body.message).toContain(
    'refused its API key',
  );
  expect(provider.requests[0].headers.authorization).toBe('Bearer sk-brought-0123');
  expect(JSON.stringify([await owner.read('/sessions'), server.log])).not.toContain('sk-brought');
});

test('tokens are counted for the agent, and a spent budget stops a turn between two steps', async () => {
  const owner = await ownerWith(server, model);
  const shop = await newTool(owner);
  const agent = await newAgent(owner, { tools: ['orders.lookup'] });
  await owner.ok('PUT', '/usage/budget', { daily_tokens: 20 });
  expect((await agent.try(`forever\n${lookUp}`)).body.code).toBe('BUDGET_EXCEEDED');
  expect(shop.requests).toHaveLength(2);
  expect(await owner.read('/usage?group_by=agent')).toMatchObject([
    { agent_id: agent.id, total_tokens: 30 },
  ]);
});

test("a webhook learns that a colleague's turn began, ended or failed, but not what was said", async () => {
  const owner = await ownerWith(server, model);
  const [member, hook, agent] = [
    await newColleague(owner),
    await newReceiver(),
    await newAgent(owner),
  ];
  await owner.create('/developer/webhooks', { url: hook.url, events: ['agent.*'] });
  await agent.say('private words', { session_id: 's' }, member);
  model.double.nextRequestError(400, { message: 'Refused: private words' });
  await agent.try('private words', { session_id: 's' }, member);

  await eventually(() => expect(hook.requests).toHaveLength(4));
  const events = hook.bodies().toSorted((a, b) => a.event.localeCompare(b.event));
  const ids = { agent_id: agent.id, session_id: 's', user_id: member.id };
  expect(events).toMatchObject([
    { event: 'agent.completed', data: { ...ids, usage: USAGE } },
    { event: 'agent.error', data: { ...ids, code: 'MODEL_ERROR' } },
    { event: 'agent.started', data: ids },
    { event: 'agent.started' },
  ]);
  expect(JSON.stringify(events)).not.toContain('private words');
});
