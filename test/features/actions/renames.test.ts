import { describe, expect, test } from 'vitest';
import { calling, newAgent, obedientModel, ownerWith } from '../agents/scene.ts';
import type { Client } from '../../support/client.ts';
import { mutate } from '../../support/graphql.ts';
import { mcpServerForFile } from '../../support/mcp-server.ts';
import { addModel } from '../../support/models.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { approval, newWorkflow } from '../../support/workflows.ts';
import { actionNode, run } from './scene.ts';

const [server, model, remote] = await Promise.all([
  serverForFile(),
  obedientModel(),
  mcpServerForFile(),
]);

const hold = (admin: Client, action: string, more = {}) =>
  admin.create('/action-policies', { action, decision: 'pending_approval', ...more });
const refusalNaming = (text: string) => ({
  status: 409,
  body: { code: 'CONFLICT', message: expect.stringContaining(text) },
});
const asking = (config: object) => ({ id: 'ask', type: 'agent', config });

async function refundTool() {
  const [owner, receiver] = [await ownerWith(server, model), await newReceiver()];
  const { id } = await owner.create('/tools', { name: 'orders.refund', url: receiver.url });
  const rename = () => owner.patch(`/tools/${id}`, { name: 'billing.Refund' });
  return { owner, receiver, id, rename };
}

describe('a tool', () => {
  test('stays held by its policy', async () => {
    const { owner, receiver, id } = await refundTool();
    const policy = await hold(owner, 'orders.refund');
    const patch = { name: 'billing.Refund' };
    expect((await mutate(owner, 'updateTool', { id, patch })).codes).toEqual([]);
    expect((await owner.read(`/action-policies/${policy.id}`)).action).toBe('billing.refund');
    expect((await run(owner, 'billing.refund', {})).status).toBe(202);
    expect(receiver.requests).toEqual([]);
  });

  test.each([
    ['orders.refund', ['billing.Refund']],
    ['Orders refund', ['Orders refund', 'billing.Refund']],
    ['orders.*', ['orders.*', 'billing.Refund']],
    ['*refund', ['*refund']],
  ])('stays with its agent, which still confirms it as %s', async (entry, confirm_before) => {
    const { owner, receiver, rename } = await refundTool();
    const tools = ['handoff', 'orders__refund'];
    const agent = await newAgent(owner, { tools, confirm_before: [entry] });
    const other = await newAgent(owner, { confirm_before: ['orders.*'] });
    expect((await rename()).status).toBe(200);
    expect(await owner.read(agent.path)).toMatchObject({
      tools: ['handoff', 'billing.Refund'],
      confirm_before,
    });
    expect((await owner.read(other.path)).updated_at).toBe(other.updated_at);
    expect((await agent.say(calling('billing__Refund'))).status).toBe('needs_input');
    expect(receiver.requests).toEqual([]);
  });

  test('keeps its name until a pattern or a condition covers the new one', async () => {
    const { owner, rename } = await refundTool();
    await hold(owner, 'orders.*', { name: 'Orders' });
    expect(await rename()).toMatchObject(refusalNaming('the policy "Orders"'));
    await hold(owner, 'billing.*');

    const when = 'action.startsWith("orders.")';
    const { id } = await hold(owner, '*', { name: 'All', when, decision: 'block' });
    expect(await rename()).toMatchObject(refusalNaming('the policy "All"'));
    await owner.ok('PATCH', `/action-policies/${id}`, {
      when: `${when} || action == "billing.Refund"`,
    });
    expect((await rename()).status).toBe(200);
    expect((await run(owner, 'billing.refund', {})).status).toBe(403);
  });

  test('keeps its name while a workflow, a run or a held call has it', async () => {
    const { owner, rename } = await refundTool();
    const policy = await hold(owner, 'orders.refund');
    const nodes = (action: string) => [approval('first'), actionNode(action, {})];
    const flow = await newWorkflow(owner, nodes('Orders:Refund'), { name: 'Refunds' });
    const waiting = await flow.run();
    expect(await rename()).toMatchObject(refusalNaming('the node "act" of the workflow "Refunds"'));

    await owner.ok('PATCH', flow.path, { definition: { nodes: nodes('billing.refund') } });
    expect(await rename()).toMatchObject(refusalNaming('an unfinished run'));
    await owner.create(`${flow.path}/runs/${waiting.id}/reject`);
    await flow.awaitRuns(1);

    const { approval_id } = (await run(owner, 'orders.refund', {})).body.data;
    expect(await rename()).toMatchObject(refusalNaming('a call that is held'));
    expect((await owner.read(`/action-policies/${policy.id}`)).action).toBe('orders.refund');
    await owner.create(`/approvals/${approval_id}/reject`);
    expect((await rename()).status).toBe(200);
  });
});

test("an MCP server's policies and agents follow it, and a workflow holds it back", async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create('/mcps', { name: 'Café Shop', config: { url: remote.url } });
  const rename = () => owner.patch(`/mcps/${id}`, { name: 'Store' });
  await hold(owner, 'mcp.cafe_shop.*');
  const agent = await newAgent(owner, {
    mcp_servers: ['cafe shop'],
    tools: ['mcp__cafe_shop__orders_lookup'],
    confirm_before: ['mcp.cafe_shop.orders_lookup'],
  });
  const flow = await newWorkflow(owner, [actionNode('mcp.cafe_shop.orders_lookup', {})]);
  expect(await rename()).toMatchObject(refusalNaming('the node "act"'));
  await owner.ok('DELETE', flow.path);
  const pattern = await hold(owner, 'mcp.cafe*', { decision: 'block' });
  expect(await rename()).toMatchObject(refusalNaming('the policy "mcp.cafe*"'));
  await owner.ok('DELETE', `/action-policies/${pattern.id}`);

  expect((await rename()).status).toBe(200);
  expect(await owner.ok('PATCH', agent.path, {})).toMatchObject({
    mcp_servers: ['Store'],
    tools: ['mcp.store.orders_lookup'],
    confirm_before: ['mcp.store.orders_lookup'],
    warnings: [],
  });
  expect((await run(owner, 'mcp.store.orders_lookup', { number: 1 })).status).toBe(202);
});

test("a model's agents follow it, and a workflow holds it back", async () => {
  const owner = await ownerWith(server, model);
  const { id } = await addModel(owner, model, { name: 'Small', model: 'gpt-4o-mini' });
  const agent = await newAgent(owner, { model: 'small' });
  const flow = await newWorkflow(owner, [asking({ model: 'SMALL' })]);
  const rename = () => owner.patch(`/models/${id}`, { name: 'Cheap' });
  expect(await rename()).toMatchObject(refusalNaming('the node "ask"'));

  await owner.ok('PATCH', flow.path, { definition: { nodes: [asking({ model: id })] } });
  expect((await rename()).status).toBe(200);
  await agent.say('hi');
  expect(model.last().model).toBe('gpt-4o-mini');
});

test("a base's agents follow it, whoever renames it, and their schedules go on", async () => {
  const { owner, member } = await newTeam(server);
  const { id } = await owner.create('/knowledge-bases', { name: 'Handbook' });
  const agent = await newAgent(owner, { knowledge_bases: ['Other', 'handbook'] });
  const stranger = await newOwner(server);
  const strangers = await newAgent(stranger, { knowledge_bases: ['Handbook'] });
  const scheduled = await newWorkflow(owner, [asking({ agent: 'helper' })]);
  await owner.create(`${scheduled.path}/schedules`, { cron_expression: '0 0 1 1 *' });
  const schedules = await owner.read(`${scheduled.path}/schedules`);
  const search = actionNode('knowledge.search', { query: 'x', knowledge_bases: ['Handbook'] });
  const flow = await newWorkflow(owner, [search], { name: 'Lookup' });

  const key = await newKey(member, { scopes: ['knowledge:write'] });
  const rename = (caller: Client) => caller.patch(`/knowledge-bases/${id}`, { name: 'Manual' });
  expect(await rename(member)).toMatchObject(refusalNaming('the workflow "Lookup"'));
  expect(await rename(key)).toMatchObject(refusalNaming('a workflow that you cannot read'));
  await owner.ok('DELETE', flow.path);

  expect((await rename(key)).status).toBe(200);
  expect((await owner.read(agent.path)).knowledge_bases).toEqual(['Other', 'Manual']);
  expect((await stranger.read(strangers.path)).knowledge_bases).toEqual(['Handbook']);
  expect(await owner.read(`${scheduled.path}/schedules`)).toEqual(schedules);
});

test("an agent's delegators follow it, and its policy when an admin renames it", async () => {
  const { owner, member } = await newTeam(server);
  const { path } = await newAgent(owner, { name: 'Night Shift', can_spawn: ['night-shift'] });
  const lead = await newAgent(owner, {
    can_spawn: ['night shift'],
    confirm_before: ['spawn_night-shift'],
  });
  const flow = await newWorkflow(owner, [asking({ agent: 'night-shift' })]);
  const policy = await hold(owner, 'spawn_night-shift', { decision: 'block' });
  const changes = { name: 'Late', slug: 'late' };
  expect(await owner.patch(path, changes)).toMatchObject(refusalNaming('the node "ask"'));
  await owner.ok('DELETE', flow.path);
  expect(await member.patch(path, changes)).toMatchObject(refusalNaming('spawn_night-shift'));

  expect(await owner.ok('PATCH', path, changes)).toMatchObject({
    can_spawn: ['late'],
    warnings: [],
  });
  expect(await owner.read(lead.path)).toMatchObject({
    can_spawn: ['late'],
    confirm_before: ['spawn_late'],
  });
  expect((await owner.read(`/action-policies/${policy.id}`)).action).toBe('spawn_late');
});

test('a policy that matches no action warns, by every transport', async () => {
  const { owner } = await refundTool();
  const warnings = ['action: no action matches order.*'];
  const { id, ...misspelt } = await hold(owner, 'order.*');
  expect(misspelt.warnings).toEqual(warnings);
  for (const action of ['orders.*', 'knowledge_search', 'memory_*']) {
    expect((await owner.ok('PATCH', `/action-policies/${id}`, { action })).warnings).toEqual([]);
  }
  const input = { id, patch: { action: 'order.*' } };
  expect((await mutate(owner, 'updateActionPolicy', input, 'warnings')).payload).toEqual({
    warnings,
  });
  const yaml = 'policies:\n- action: spawn_aide\n- action: spawn_nobody\nagents:\n- name: Aide';
  expect((await owner.create('/config/import', yaml)).warnings).toEqual([
    'Line 3: action: no action matches spawn_nobody',
  ]);
});
