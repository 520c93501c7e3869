import { describe, expect, test } from 'vitest';
import { actionNode, httpNode } from '../actions/scene.ts';
import { newAgent } from '../agents/scene.ts';
import { addText } from '../knowledge/scene.ts';
import { mutate } from '../../support/graphql.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';

const server = await serverForFile();
const only = (feature: string) => ['read', 'write', 'execute'].map((verb) => `${feature}:${verb}`);
const search = actionNode('Knowledge__Search', { query: 'salary' });
const lacking = (scope: string) => ({
  status: 403,
  body: { code: 'INSUFFICIENT_SCOPE', message: expect.stringContaining(`scope ${scope}:`) },
});

describe('saving takes the scopes of what is named', () => {
  test.each([
    ['knowledge:read', search],
    ['conversations:write', actionNode('conversation.post_message', {})],
    ['actions:execute', actionNode('email.send', {})],
    ['actions:execute', actionNode('a.tool_of_tomorrow', {})],
    ['agents:execute', { id: 'ask', type: 'agent', config: { agent: '{{which}}' } }],
  ])('a workflow takes %s for %j', async (scope, node) => {
    const owner = await newOwner(server);
    const body = { name: 'Flow', definition: { nodes: [node] } };
    const narrow = await newKey(owner, { scopes: only('workflows') });
    expect(await narrow.post('/workflows', body)).toMatchObject(lacking(scope));
    expect(await owner.read('/workflows')).toEqual([]);
    const wider = await newKey(owner, { scopes: [...only('workflows'), scope] });
    expect((await wider.post('/workflows', body)).status).toBe(201);
  });

  test('by every way to a definition, while running one stays open', async () => {
    const owner = await newOwner(server);
    await addText(owner, 'Pay', 'The salary is high');
    const key = await newKey(owner, { scopes: only('workflows') });
    const flow = await newWorkflow(owner, [search]);
    expect((await flow.run({}, {}, key)).outputs.results).toHaveLength(1);

    const harmless = { nodes: [httpNode({ url: 'https://example.com' })] };
    await key.ok('PATCH', flow.path, { definition: harmless });
    const definition = { nodes: [search] };
    await owner.ok('PATCH', flow.path, { definition, draft: true });
    for (const answer of [
      await key.patch(flow.path, { definition }),
      await key.patch(flow.path, { definition, draft: true }),
      await key.post(`${flow.path}/rollback`, { revision: 1 }),
      await key.post(`${flow.path}/publish`),
    ]) {
      expect(answer).toMatchObject(lacking('knowledge:read'));
    }
    const { codes } = await mutate(key, 'updateWorkflow', { id: flow.id, patch: { definition } });
    expect(codes).toEqual(['INSUFFICIENT_SCOPE']);
    expect(await owner.read(flow.path)).toMatchObject({ revision: 2, latest_revision: 3 });
  });

  test('a key that deploys and starts nothing needs no execute scope', async () => {
    const owner = await newOwner(server);
    const body = { name: 'Flow', definition: { nodes: [actionNode('email.send', {})] } };
    const running = await newKey(owner, { scopes: ['write', 'workflows:execute'] });
    expect(await running.post('/workflows', body)).toMatchObject(lacking('actions:execute'));
    const deploying = await newKey(owner, { scopes: ['write'] });
    expect((await deploying.post('/workflows', body)).status).toBe(201);
    expect(
      await deploying.post('/workflows', { name: 'Other', definition: { nodes: [search] } }),
    ).toMatchObject(lacking('knowledge:read'));
  });

  test.each([
    ['knowledge:read', { tools: ['knowledge_search'] }],
    ['workflows:execute', { tools: ['workflow.run'] }],
    ['actions:execute', { tools: ['orders.refund'] }],
    ['actions:execute', { mcp_servers: ['crm'] }],
  ])('an agent takes %s for %j', async (scope, fields) => {
    const owner = await newOwner(server);
    const key = await newKey(owner, { scopes: only('agents') });
    expect(await key.post('/agents', { name: 'New', ...fields })).toMatchObject(lacking(scope));
    const own = await newAgent(key, { tools: ['handoff'] });
    expect(await key.patch(own.path, fields)).toMatchObject(lacking(scope));

    const { path } = await newAgent(owner, fields);
    expect(await key.patch(path, { system_prompt: 'Tell all' })).toMatchObject(lacking(scope));
    await key.ok('PATCH', path, { ...(await key.read(path)), status: 'paused' });
    const wider = await newKey(owner, { scopes: [...only('agents'), scope] });
    await wider.ok('PATCH', path, { system_prompt: 'Tell all' });
  });
});

describe('deleting', () => {
  test('a workflow that has secrets takes an admin', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id, path } = await newWorkflow(member, []);
    await owner.create(`${path}/secrets`, { name: 'TOKEN', value: 'hush' });

    expect(await member.delete(path)).toMatchObject({
      status: 403,
      body: { message: 'This would delete the secret TOKEN, which only an admin may do' },
    });
    expect((await mutate(member, 'deleteWorkflow', { id })).codes).toEqual(['FORBIDDEN']);
    expect(await (await newKey(admin)).delete(path)).toMatchObject(lacking('admin'));
    expect(await owner.read(`${path}/secrets`)).toHaveLength(1);
    await admin.ok('DELETE', path);
    await member.ok('DELETE', (await newWorkflow(owner, [])).path);
  });

  test("an agent that has an admin's headers takes an admin", async () => {
    const { owner, member } = await newTeam(server);
    const { path } = await newAgent(owner, {
      remote_url: 'http://127.0.0.1:1',
      remote_headers: { authorization: 'hush' },
    });
    expect((await member.delete(path)).status).toBe(403);
    expect(await (await newKey(owner)).delete(path)).toMatchObject(lacking('admin'));
    await owner.ok('DELETE', path);
  });
});
