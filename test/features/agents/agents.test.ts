import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { dataOf, mutate } from '../../support/graphql.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newAgent, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);

test('an agent needs only a name, and its slug serves as its id', async () => {
  const owner = await newOwner(server);
  const agent = await owner.create('/agents', { name: 'Größe & Co', systemPrompt: 'Be brief' });
  expect(agent).toMatchObject({
    slug: 'grosse-co',
    system_prompt: 'Be brief',
    status: 'published',
    max_steps: 50,
    workspace_id: owner.workspaceId,
    warnings: [],
  });
  for (const name of ['Grosse-Co', `twn_${agent.id.toUpperCase()}`])
    expect((await owner.read(`/agents/${name}`)).id).toBe(agent.id);
  expect((await owner.post('/agents', { name: 'A', slug: 'grosse-co' })).status).toBe(409);
  await owner.ok('DELETE', '/agents/grosse-co');
  expect((await owner.get(`/agents/${agent.id}`)).status).toBe(404);
});

test('names may repeat, also in a race', async () => {
  const owner = await newOwner(server);
  const agents = await atOnce(3, () => owner.create('/agents', { name: '助手' }));
  expect(new Set(agents.map(({ slug }) => slug))).toEqual(new Set(['agent', 'agent-2', 'agent-3']));
});

test('a change leaves the rest, null restores a default, and what was read can be sent back', async () => {
  const owner = await newOwner(server);
  const guardrails = { input: [{ type: 'pii', entities: ['email'] }] };
  const { path } = await newAgent(owner, { tools: ['handoff'], max_steps: 3, guardrails });
  await owner.ok('PATCH', path, { name: 'Renamed', max_steps: null });
  const read = await owner.read(path);
  expect(read).toMatchObject({
    slug: 'helper',
    tools: ['handoff'],
    max_steps: 50,
    guardrails: { input: [{ entities: ['EMAIL_ADDRESS'] }] },
  });
  expect(await owner.ok('PATCH', path, read)).toMatchObject({
    ...read,
    updated_at: expect.any(String),
  });
});

test('what is unknown is saved with warnings, and the default model answers', async () => {
  const owner = await ownerWith(server, model);
  const key = await newKey(owner, { scopes: ['agents:write'] });
  await owner.create('/tools', { name: 'known', url: model.url });
  await owner.create('/knowledge-bases', { name: 'known' });
  const agent = await newAgent(key, {
    model: 'gone',
    tools: ['known', 'handoff', 'nothing'],
    knowledge_bases: ['Known', 'lost'],
    can_spawn: ['nobody', 'helper'],
  });
  expect(agent.warnings).toEqual([
    'model: there is no model named gone, so the default one answers',
    'tools: there is no action named nothing',
    'knowledge_bases: there is no knowledge base named lost',
    'can_spawn: there is no agent named nobody',
  ]);
  expect((await agent.say('hi', {}, owner)).content).toBe('You said: hi');
});

test('so are an unknown MCP server, and a confirmation that would never be asked for', async () => {
  const owner = await newOwner(server);
  const { warnings, path } = await newAgent(owner, {
    tools: ['handoff'],
    confirm_before: ['Handoff', 'hadnoff'],
  });
  expect(warnings).toEqual(['confirm_before: it has no tool named hadnoff']);
  expect((await owner.ok('PATCH', path, { mcp_servers: ['crm'] })).warnings).toEqual([
    'mcp_servers: there is no MCP server named crm',
  ]);
});

test.each([
  [{ max_steps: 0 }, 'max_steps'],
  [{ slug: 'a b' }, 'slug'],
  [{ status: 'live' }, 'status'],
  [{ tools: 'handoff' }, 'tools'],
  [{ remote_url: 'file:///etc' }, 'remote_url'],
  [{ remote_headers: { host: 'a' } }, 'remote_headers'],
  [{ guardrails: { input: [{ type: 'mood' }] } }, 'guardrails.input.0.type'],
  [
    { guardrails: { input: [{ type: 'pattern', pattern: '(?=a)' }] } },
    'guardrails.input.0.pattern',
  ],
  [
    { guardrails: { input: [{ type: 'pattern', pattern: 'a{999}b{999}c{9}' }] } },
    'guardrails.input',
  ],
  [
    { guardrails: { output: [{ type: 'pii', entities: ['AGE'] }] } },
    'guardrails.output.0.entities.0',
  ],
])('%j is refused, naming the field', async (fields, field) => {
  const owner = await newOwner(server);
  const { status, body } = await owner.post('/agents', { name: 'A', ...fields });
  expect([status, body.details[0].field]).toEqual([400, field]);
  expect(await owner.read('/agents')).toEqual([]);
});

test('a draft answers only a signed-in user, a paused agent and a disabled workspace nobody', async () => {
  const owner = await ownerWith(server, model);
  const workspace = await owner.create('/workspaces', { name: 'Other' });
  const agent = await newAgent(owner, { status: 'draft', workspace_id: workspace.id });
  expect((await agent.try('hi')).status).toBe(200);
  expect((await agent.try('hi', {}, await newKey(owner))).status).toBe(403);
  await owner.ok('PATCH', agent.path, { status: 'paused' });
  expect((await agent.try('hi')).status).toBe(409);
  await owner.ok('PATCH', agent.path, { status: 'published' });
  await owner.ok('PATCH', `/workspaces/${workspace.id}`, { enabled: false });
  expect((await agent.try('hi')).body.message).toMatch(/disabled workspace/);
});

test('with no model, the error says how to add one, and no session is left behind', async () => {
  const { member } = await newTeam(server);
  const agent = await newAgent(member);
  for (const more of [{}, { stream: true }]) {
    const { status, body } = await agent.try('hi', more);
    expect([status, body.code]).toEqual([503, 'MODEL_NOT_CONFIGURED']);
    expect(body.message).toContain('POST /api/v2/models');
  }
  expect(await member.read('/sessions')).toEqual([]);
});

test('an agent is no member in the list, and its changes are audited', async () => {
  const owner = await newOwner(server);
  const { id } = await newAgent(owner);
  expect(await owner.read('/members')).toHaveLength(1);
  expect((await owner.delete(`/members/${id}`)).status).toBe(404);
  expect((await owner.read('/audit-log'))[0]).toMatchObject({ action: 'agent.created' });
});

test('GraphQL creates an agent, talks to it and reads the session', async () => {
  const owner = await ownerWith(server, model);
  const input = { agent: { name: 'Q', systemPrompt: 'Be brief', tools: ['nothing'] } };
  const created = await mutate(owner, 'createAgent', input, 'agent { systemPrompt } warnings');
  expect(created.payload).toEqual({
    agent: { systemPrompt: 'Be brief' },
    warnings: ['tools: there is no action named nothing'],
  });
  const said = { agent: 'q', message: 'hi' };
  const { payload } = await mutate(owner, 'messageAgent', said, 'answer { content }');
  expect(payload.answer.content).toBe('You said: hi');
  const streamed = await mutate(owner, 'messageAgent', { ...said, stream: true });
  expect(streamed.codes).toEqual(['VALIDATION_ERROR']);
  const data = await dataOf(owner, '{ agentSessions { nodes { messages { nodes { role } } } } }');
  expect(data.agentSessions.nodes).toEqual([
    { messages: { nodes: [{ role: 'user' }, { role: 'assistant' }] } },
  ]);
});
