import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { mcpServerForTest } from '../../support/mcp-server.ts';
import { newColleague, newKey } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import {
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

describe('every call is an action', () => {
  test('a key that may only talk uses its tools, under the policies and in the history', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    const agent = await newAgent(owner, { tools: ['orders.lookup', 'handoff'] });
    await owner.create('/action-policies', {
      action: 'orders.*',
      when: 'id > 7',
      decision: 'block',
    });
    await owner.create('/action-policies', { action: 'handoff', decision: 'pending_approval' });
    const key = await newKey(owner, { kind: 'service', scopes: ['agents:execute'] });
    const calls = [lookUp, calling('orders__lookup', { id: 8 }), calling('handoff')];
    const answer = await agent.say(calls.join('\n'), { session_id: 's' }, key);
    expect(answer.content).toMatch(/shipped.* \| .*is blocked by the policy.* \| .*cannot wait/);
    expect(answer.status).toBe('completed');
    expect(shop.bodies()).toEqual([{ id: 7 }]);
    expect(await owner.read('/actions/runs?session_id=s')).toMatchObject([
      { action: 'handoff', status: 'blocked' },
      { action: 'orders.lookup', status: 'blocked' },
      { status: 'succeeded', actor_id: key.id, metadata: { agent_id: agent.id } },
    ]);
  });

  test('a held call runs once it is approved, and the next turn knows its result', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner, 'orders.lookup', { confirmation_required: true });
    const agent = await newAgent(owner, { tools: ['orders.lookup'] });
    expect((await agent.say(lookUp, { session_id: 's' })).content).toContain('must approve');
    const { approval_id } = (await messagesOf(owner, 's'))[2];
    expect(shop.requests).toEqual([]);
    await owner.create(`/approvals/${approval_id}/approve`);
    await eventually(async () =>
      expect(await owner.read('/actions/runs')).toMatchObject([{ status: 'succeeded' }]),
    );
    await agent.say('and?', { session_id: 's' });
    expect(model.lastTexts()[2]).toContain('shipped');
    expect(shop.bodies()).toEqual([{ id: 7 }]);
  });

  test("a secret is never expanded in a model's arguments, nor shown to the model", async () => {
    const owner = await ownerWith(server, model);
    const secret = { name: 'TOKEN', value: 'very-secret-value' };
    await owner.create(`/workspaces/${owner.workspaceId}/secrets`, secret);
    const shop = await newTool(owner, 'echo', { headers: { token: '{{secrets.TOKEN}}' } });
    shop.answer = ({ response, headers }) => response.end(headers.token);
    const agent = await newAgent(owner, { tools: ['echo'] });
    await agent.say(calling('echo', { id: '{{secrets.TOKEN}}' }));
    expect(shop.bodies()).toEqual([{ id: '{{secrets.TOKEN}}' }]);
    expect(shop.requests[0].headers.token).toBe(secret.value);
    expect(JSON.stringify(model.last())).not.toContain(secret.value);
  });
});

describe('confirm_before', () => {
  async function setScene(on = server) {
    const owner = await ownerWith(on, model);
    const shop = await newTool(owner);
    const tools = ['orders.lookup'];
    return { owner, shop, agent: await newAgent(owner, { tools, confirm_before: tools }) };
  }
  const approving = ({ call_id }) => ({ call_id, answers: ['approve'] });

  test('a call waits through a restart, for its owner alone, and is made once', async () => {
    const first = await serverForTest();
    const { owner, shop, agent } = await setScene(first);
    const admin = await newColleague(owner, 'admin');
    const { named, order } = await (await agent.stream(lookUp, { session_id: 's' })).end();
    expect(order()).toEqual(['confirmation', 'done']);
    const [confirmation] = named('confirmation');
    expect(confirmation).toMatchObject({ tool: 'orders.lookup', input: { id: 7 } });
    await first.stop();

    const second = await serverForTest({}, first.database);
    const { id, status } = await owner.on(second).read('/sessions/s');
    expect([status, shop.requests]).toEqual(['needs_input', []]);
    const respond = (caller) =>
      caller.on(second).post(`/sessions/${id}/respond`, approving(confirmation));
    expect((await respond(admin)).status).toBe(404);
    const answers = await atOnce(3, () => respond(owner));
    expect(statusesOf(answers)).toEqual([200, 409, 409]);
    expect(answers.find((one) => one.status === 200).body.data.content).toContain('shipped');
    expect(shop.bodies()).toEqual([{ id: 7 }]);
  });

  test('each call is asked about in turn, and the model reads why one was rejected', async () => {
    const { owner, shop, agent } = await setScene();
    const first = await agent.say(`${lookUp}\n${calling('orders__lookup', { id: 8 })}`);
    const path = `/sessions/${first.session_id}/respond`;
    const { call_id } = first.confirmation;
    expect((await owner.post(path, { call_id, answers: ['maybe'] })).status).toBe(400);
    const second = await owner.create(path, { call_id, answers: ['Reject: wrong order'] });
    expect(second).toMatchObject({ status: 'needs_input', confirmation: { input: { id: 8 } } });
    const rest = await openStream(owner, path, { ...approving(second.confirmation), stream: true });
    expect((await rest.end()).text()).toMatch(/rejected this call. wrong order \| .*shipped/);
    expect(shop.bodies()).toEqual([{ id: 8 }]);
  });

  test('another message drops the call that waits', async () => {
    const { owner, shop, agent } = await setScene();
    const { confirmation } = await agent.say(lookUp, { session_id: 's' });
    await agent.say('never mind', { session_id: 's' });
    expect(model.lastTexts()[2]).toContain('did not confirm');
    expect((await owner.post('/sessions/s/respond', approving(confirmation))).status).toBe(409);
    expect(shop.requests).toEqual([]);
  });

  test('delegating does not get round it', async () => {
    const { owner, shop } = await setScene();
    const boss = await newAgent(owner, { name: 'Boss', can_spawn: ['helper'] });
    const { content } = await boss.say(calling('spawn_helper', { message: lookUp }));
    expect(content).toContain('nobody is here to ask');
    expect(shop.requests).toEqual([]);
  });
});

test("knowledge_search covers the agent's bases, or else the default one, whatever the model asks", async () => {
  const owner = await ownerWith(server, model);
  await owner.create('~/api/knowledge/upload', {
    title: 'General',
    content: 'Returns take a week',
  });
  const base = await owner.create('/knowledge-bases', { name: 'Shop' });
  await owner.create(`/knowledge-bases/${base.id}/files`, {
    name: 'Shop',
    content: 'Returns are free',
  });
  const tools = ['knowledge_search'];
  const ask = async (fields: object, knowledge_bases: string[]) => {
    const question = calling('knowledge_search', { query: 'returns', knowledge_bases });
    const key = await newKey(owner, { scopes: ['agents:execute'] });
    const { content } = await (await newAgent(owner, fields)).say(question, {}, key);
    return JSON.parse(content.slice('Got: '.length)).results.map(({ title }) => title);
  };
  expect(await ask({ tools }, ['Shop'])).toEqual(['General']);
  await eventually(async () =>
    expect(await ask({ tools, knowledge_bases: ['shop', 'gone'] }, [])).toEqual(['Shop']),
  );
});

test("an MCP server's tools are an agent's, with forwarded headers, and confirmed by their own names", async () => {
  const owner = await ownerWith(server, model);
  const remote = await mcpServerForTest();
  const config = { url: remote.url, forward_headers: ['X-User-Id'] };
  await owner.create('/mcps', { name: 'My Shop', config });
  const agent = await newAgent(owner, { mcp_servers: ['my shop'] });
  const key = await newKey(owner, { scopes: ['agents:execute'] });
  const message = calling('mcp__my_shop__orders_lookup', { number: 7 });
  const { content } = await agent.say(message, {}, key.with({ 'x-user-id': 'ann' }));
  expect(content).toContain('Order 7 has shipped');
  expect(remote.headers.at(-1)['x-user-id']).toBe('ann');
  expect(JSON.stringify(remote.headers)).not.toContain(key.secret);

  await owner.ok('PATCH', agent.path, { confirm_before: ['orders.Lookup'] });
  expect((await agent.say(message)).status).toBe('needs_input');
  expect(remote.calls).toHaveLength(1);
});

test('show_structured_output gives the client a block', async () => {
  const agent = await newAgent(await ownerWith(server, model), {
    tools: ['show_structured_output'],
  });
  const form = { title: 'Return', fields: [{ name: 'why' }] };
  const message = calling('show_structured_output', form);
  const blocks = [{ ...form, output_type: 'form' }];
  expect((await agent.say(message)).structured_outputs).toEqual(blocks);
  expect((await (await agent.stream(message)).end()).named('structured_output')).toEqual(blocks);
});

test('after a handoff an admin reads and answers the session, until they resume it', async () => {
  const owner = await ownerWith(server, model);
  const [user, other, hook] = [
    await newColleague(owner),
    await newColleague(owner),
    await newReceiver(),
  ];
  await owner.create('/developer/webhooks', { url: hook.url, events: ['escalation.created'] });
  const agent = await newAgent(owner, { tools: ['handoff'] });
  const { session_id } = await agent.say('hi', {}, user);
  const path = `/sessions/${session_id}`;
  expect((await owner.get(path)).status).toBe(404);
  expect((await owner.post(`${path}/messages`, { content: 'Hello' })).status).toBe(404);

  const say = (message: string) => agent.say(message, { session_id }, user);
  expect((await say(calling('handoff', { reason: 'A refund' }))).status).toBe('escalated');
  await hook.awaitRequests(1);
  expect(hook.bodies()[0].data).toMatchObject({
    session_id,
    agent_id: agent.id,
    reason: 'A refund',
  });
  const asked = model.requests.length;
  expect(await say('anyone?')).toMatchObject({ status: 'escalated', content: '' });
  expect(model.requests).toHaveLength(asked);

  expect(await owner.read('/sessions?status=escalated')).toMatchObject([{ user_id: user.id }]);
  expect((await other.get(path)).status).toBe(404);
  expect((await user.post(`${path}/resume`)).status).toBe(403);
  expect((await owner.delete(path)).status).toBe(403);
  await owner.create(`${path}/messages`, { content: 'Refunded' });
  expect((await messagesOf(user, session_id)).slice(-2)).toMatchObject([
    { content: 'anyone?' },
    { content: 'Refunded', author_id: owner.id },
  ]);

  await owner.create(`${path}/resume`);
  expect((await owner.get(path)).status).toBe(404);
  expect((await say('thanks')).status).toBe('completed');
  expect(model.lastTexts()).toContain('Refunded');
});

describe('delegation', () => {
  test('the other agent gets only the message, works with its own tools, and its tokens count', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    await newAgent(owner, {
      name: 'Clerk',
      system_prompt: 'You look up',
      tools: ['orders.lookup'],
    });
    const boss = await newAgent(owner, { can_spawn: ['Clerk'] });
    const answer = await boss.say(calling('spawn_clerk', { message: lookUp }));
    expect(answer).toMatchObject({
      content: expect.stringMatching(/^Got: Got: .*shipped/),
      usage: { total_tokens: 60 },
    });
    const texts = model.requests.at(-3).messages.map(({ content }) => content);
    expect(texts).toEqual(['You look up', lookUp]);
    expect(shop.requests).toHaveLength(1);
  });

  test('stops three agents deep', async () => {
    const agent = await newAgent(await ownerWith(server, model), { can_spawn: ['helper'] });
    let message = 'bottom';
    for (let depth = 0; depth < 5; depth++) message = calling('spawn_helper', { message });
    expect((await agent.say(message)).content).toBe(
      'Got: Got: Got: Got: You have no tool named spawn_helper.',
    );
  });

  test('a refusal by the other agent is a result', async () => {
    const owner = await ownerWith(server, model);
    await newAgent(owner, { name: 'Off', status: 'paused' });
    const boss = await newAgent(owner, { can_spawn: ['off'] });
    const { content } = await boss.say(calling('spawn_off', { message: 'hi' }));
    expect(content).toBe('Got: This agent is paused');
  });
});
