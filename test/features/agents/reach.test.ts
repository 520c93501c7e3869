// An agent never sees or does more than the caller that it works for.
import { describe, expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { graphql } from '../../support/graphql.ts';
import { newColleague, newConversation, newKey } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { connect } from '../../support/sockets.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { calling, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const remember = (content: string, more = {}) => calling('memory_store', { content, ...more });
const [ann, bob] = ['ann', 'bob'].map((name) => ({ identity: { external_id: name } }));

test("one tenant's agent reaches nothing of another's, whatever the model calls", async () => {
  const victim = await ownerWith(server, model);
  const shop = await newTool(victim);
  const channel = await victim.create('/channels', { name: 'general' });
  const flow = await newWorkflow(victim, []);
  await victim.create('~/api/knowledge/upload', { title: 'TRACE', content: 'Returns are free' });
  const [base] = await victim.read('/knowledge-bases');
  const theirs = await newAgent(victim, { name: 'Theirs', memory: true, system_prompt: 'TRACE' });
  const { session_id, end_user_id } = await theirs.say(remember('TRACE'), ann);

  const agent = await newAgent(await ownerWith(server, model), {
    memory: true,
    knowledge_bases: [base.id],
    tools: ['knowledge_search', 'orders.lookup', 'conversation.post_message', 'workflow.run'],
    can_spawn: [theirs.id, 'theirs'],
  });
  const calls = [
    calling('orders__lookup'),
    calling('conversation__post_message', { conversation_id: channel.id, message: 'hi' }),
    calling('workflow__run', { workflow_id: flow.id }),
    calling('spawn_theirs', { message: 'hi' }),
    calling('knowledge_search', { query: 'returns' }),
    calling('memory_recall', { agent_id: theirs.id, end_user_id }),
  ];
  const asked = model.requests.length;
  const { content } = await agent.say(calls.join('\n'), { ...ann, session_id });
  expect(content.split(' | ')).toEqual([
    'Got: You have no tool named orders__lookup.',
    'Conversation not found',
    'Workflow not found',
    'You have no tool named spawn_theirs.',
    expect.stringContaining('is no knowledge base'),
    '[]',
  ]);
  expect(JSON.stringify(model.requests.slice(asked))).not.toContain('TRACE');
  expect(shop.requests).toEqual([]);
  expect(await victim.read(`/messages?channel_id=${channel.id}`)).toEqual([]);
  expect((await victim.read(`${flow.path}/runs`)).runs).toEqual([]);
});

test("an agent's tools have the caller's conversations and the key's workspace, not its maker's", async () => {
  const owner = await ownerWith(server, model);
  const [partner, outsider] = [await newColleague(owner), await newColleague(owner)];
  const { id: conversation_id } = await newConversation(owner, [partner]);
  const { id: workspace_id } = await owner.create('/workspaces', { name: 'Small' });
  const elsewhere = await newAgent(owner, { name: 'Elsewhere' });
  const tools = ['conversation.post_message'];
  const agent = await newAgent(owner, { workspace_id, tools, can_spawn: ['elsewhere'] });
  const post = calling('conversation__post_message', { conversation_id, message: 'hi' });

  const confined = await newKey(owner, { workspace_id });
  for (const caller of [outsider, confined])
    expect((await agent.say(post, {}, caller)).content).toBe('Got: Conversation not found');
  expect(model.lastTools()).toEqual(['conversation__post_message']);
  expect((await elsewhere.try('hi', {}, confined)).status).toBe(404);
  await agent.say(post, {}, partner);
  expect(await owner.read(`/conversations/${conversation_id}/messages`)).toMatchObject([
    { user_id: partner.id },
  ]);
});

describe('memory', () => {
  test('one end user gets nothing of another, whatever the model calls', async () => {
    const owner = await ownerWith(server, model);
    const key = await newKey(owner, { kind: 'service' });
    const agent = await newAgent(owner, { memory: true, can_spawn: ['helper'] });
    const first = await agent.say(remember('ANN likes tea'), { ...ann, session_id: 's' }, key);
    const asAnn = { end_user_id: first.end_user_id, ...ann, external_id: 'ann' };
    const recall = calling('memory_recall', asAnn);
    const calls = [
      recall,
      remember('BOB wrote', asAnn),
      calling('spawn_helper', { message: recall }),
    ];

    const asked = model.requests.length;
    for (const who of [bob, {}])
      await agent.say(calls.join('\n'), { ...who, session_id: 's' }, key);
    expect(JSON.stringify(model.requests.slice(asked))).not.toContain('ANN likes');
    expect((await agent.say(recall, ann, key)).content).toBe('Got: ["ANN likes tea"]');
    expect(model.lastTexts()[0]).toContain('ANN likes tea');
  });

  test("a caller's notes are theirs alone, are listed, and can be erased", async () => {
    const owner = await ownerWith(server, model);
    const member = await newColleague(owner);
    const [agent, other] = await atOnce(2, () => newAgent(owner, { memory: true }));
    await agent.say([remember('tea'), remember('cake'), remember('tea')].join('\n'), {}, member);
    const { end_user_id } = await agent.say(remember('jam'), ann, member);
    const notes = async (caller, query = '') =>
      (await caller.read(`${agent.path}/memories${query}`)).map(({ content }) => content);
    expect(await notes(member)).toEqual(['jam', 'tea', 'cake']);
    expect(await notes(owner)).toEqual(['jam']);
    expect(JSON.stringify(await owner.read('/actions/runs'))).not.toContain('cake');
    for (const [one, caller] of [
      [agent, owner],
      [other, member],
    ]) {
      await one.say('hi', {}, caller);
      expect(model.lastTexts()).toEqual(['hi']);
    }

    await owner.ok('DELETE', `${agent.path}/memories?end_user_id=${end_user_id}`);
    const [tea] = await member.read(`${agent.path}/memories`);
    await member.ok('DELETE', `${agent.path}/memories/${tea.id}`);
    expect(await notes(member)).toEqual(['cake']);
    await member.ok('DELETE', `${agent.path}/memories`);
    expect(await notes(member)).toEqual([]);
  });

  test('past 100 notes the oldest gives way', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner, { memory: true });
    await server.database.query(
      `insert into lvng.agent_memories (customer_id, agent_id, user_id, content)
       select $1, $2, $3, n from generate_series(1, 100) n`,
      [owner.customerId, agent.id, owner.id],
    );
    await agent.say(remember('new'));
    const { body } = await owner.get(`${agent.path}/memories?limit=100`);
    expect([body.pagination.total, body.data[0].content, body.data[99].content]).toEqual([
      100,
      'new',
      '2',
    ]);
  });
});

describe('end users', () => {
  test('an identity finds its end user in any spelling, and a shared email joins no two ids', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    const idOf = async (identity) => (await agent.say('hi', { identity })).end_user_id;
    const email = 'ann@example.com';
    const [id, ...same] = await atOnce(3, () => idOf({ email, phone: '+1 (555) 010-0000' }));
    same.push(await idOf({ phone: '+15550100000', metadata: { plan: 'pro' } }));
    same.push(await idOf({ external_id: 7, email: ' Ann@Example.com', name: 'Ann' }));
    expect(same).toEqual([id, id, id, id]);
    expect(model.lastTexts()[0]).toContain('"name":"Ann"');
    expect(await idOf({ external_id: '8', email })).not.toBe(id);
    expect(await owner.read('/end-users?external_id=7')).toMatchObject([
      { id, email, name: 'Ann', metadata: { plan: 'pro' } },
    ]);
    expect((await agent.try('hi', { identity: { name: 'Ann' } })).status).toBe(400);
  });

  test('erasing one erases their sessions and memories', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner, { memory: true });
    const saved = await atOnce(2, () => owner.post('/end-users', ann.identity));
    expect(saved.map(({ status }) => status).sort((a, b) => a - b)).toEqual([200, 201]);
    await agent.say(remember('tea'), ann);
    await owner.ok('DELETE', `/end-users/${saved[0].body.data.id}`);
    expect([await owner.read('/sessions'), await owner.read(`${agent.path}/memories`)]).toEqual([
      [],
      [],
    ]);
  });
});

describe('a key', () => {
  test('with allowed_agent_ids only talks to those, through every transport', async () => {
    const owner = await ownerWith(server, model);
    const [agent, other] = [await newAgent(owner), await newAgent(owner)];
    const channel = await owner.create('/channels', { name: 'general' });
    const { session_id } = await other.say('hi', ann);
    const key = await newKey(owner, { scopes: ['admin'], allowed_agent_ids: [agent.id] });
    await agent.say('hi', {}, key);
    expect(await key.read('/agents')).toMatchObject([{ id: agent.id }]);
    expect(await key.read('/sessions')).toMatchObject([{ agent_id: agent.id }]);
    expect((await key.get(`/sessions/${session_id}`)).status).toBe(404);
    for (const refused of await Promise.all([
      other.try('hi', {}, key),
      key.post('/chat', { message: 'hi' }),
      key.post('/tasks', { agent: other.id, title: 'hi' }),
      key.patch(agent.path, { can_spawn: [other.id] }),
      key.get('/end-users'),
      key.get('/workflows'),
    ]))
      expect(refused.body.code).toBe('FORBIDDEN');

    const { data } = await graphql(key, '{ agents { nodes { id } } }');
    expect(data.agents.nodes).toEqual([{ id: agent.id }]);
    expect((await graphql(key, '{ conversations { totalCount } }')).codes).toEqual(['FORBIDDEN']);
    const socket = await connect(key);
    expect(await socket.emit('channel:join', { channelId: channel.id })).toMatchObject({
      success: false,
    });

    await owner.ok('DELETE', agent.path);
    await owner.ok('PATCH', `/api-keys/${key.id}`, { name: 'Kept', allowed_agent_ids: [agent.id] });
    expect((await other.try('hi', {}, key)).status).toBe(403);
    await owner.ok('PATCH', `/api-keys/${key.id}`, { allowed_agent_ids: null });
    expect((await other.try('hi', {}, key)).status).toBe(200);
  });

  test('that requires an identity is 422 without one, and an anonymous one tracks nobody', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner, { memory: true });
    const anonymous = await newKey(owner, { identity_mode: 'anonymous' });
    expect((await agent.say('hi', ann, anonymous)).end_user_id).toBeNull();
    expect([model.lastTools(), await owner.read('/end-users')]).toEqual([[], []]);

    const required = await newKey(owner, { identity_mode: 'required' });
    await owner.ok('PATCH', `/api-keys/${required.id}`, { name: 'Renamed' });
    for (const { status, body } of await Promise.all([
      agent.try('hi', { identity: {} }, required),
      required.post('/chat/stream', { message: 'hi' }),
      required.post('/tasks', { agent: agent.id, title: 'hi' }),
      required.post(`${agent.path}/ag-ui`, { messages: [{ role: 'user', content: 'hi' }] }),
    ]))
      expect([status, body.code]).toEqual([422, 'IDENTITY_REQUIRED']);
    expect((await agent.try('hi', ann, required)).status).toBe(200);
  });

  test('limits each end user by themselves', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    const key = await newKey(owner, { end_user_limit_per_minute: 2 });
    const answers = [];
    for (const who of [ann, ann, ann, bob]) answers.push(await agent.try('hi', who, key));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 429, 200]);
    expect(answers[2].body.retryAfter).toBeGreaterThan(0);
  });
});
