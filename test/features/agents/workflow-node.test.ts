import { describe, expect, test } from 'vitest';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import {
  awaitRun,
  edges,
  newWorkflow,
  setState,
  transform,
  approval,
} from '../../support/workflows.ts';
import { USAGE, calling, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const lookUp = calling('orders__lookup', { id: 7 });
const tools = ['orders.lookup'];
const node = (config: object, more = {}) => ({ id: 'ask', type: 'agent', config, ...more });
const output_schema = {
  type: 'object',
  properties: { score: { type: 'number' } },
  required: ['score'],
};

test('runs an agent with its tools, and the run has the usage', async () => {
  const owner = await ownerWith(server, model);
  await newTool(owner);
  await newAgent(owner, { tools });
  const flow = await newWorkflow(owner, [node({ agent: 'helper', prompt: '{{order}}' })]);
  expect(await flow.run({ order: lookUp })).toMatchObject({
    outputs: expect.stringMatching(/^Got: .*shipped/),
    usage: { total_tokens: 30 },
  });
  expect(await owner.read('/usage?group_by=workflow')).toContainEqual(
    expect.objectContaining({ workflow_id: flow.id, total_tokens: 30 }),
  );
});

test('with no prompt, the action and the input make one, and a session has its history', async () => {
  const owner = await ownerWith(server, model);
  const flow = await newWorkflow(owner, [node({}, { action: 'summarise' })]);
  const { outputs, usage } = await flow.run({ text: 'one' }, { session_id: 's' });
  expect([outputs, usage]).toEqual(['You said: Task: summarise\n\nInput: {"text":"one"}', USAGE]);
  await flow.run({ text: 'two' }, { session_id: 's' });
  expect(model.lastTexts()).toEqual(['one', outputs, expect.stringContaining('two')]);
});

test('gives the object of its output_schema, after one repair at most', async () => {
  const owner = await ownerWith(server, model);
  const flow = await newWorkflow(owner, [
    node({ prompt: '{{text}}', output_schema }),
    transform('next', { double: 'score * 2' }),
  ]);
  expect((await flow.run({ text: 'say ```json\n{"score": 2}\n```' })).outputs).toEqual({
    double: 4,
  });
  expect(await flow.run({ text: 'say no' })).toMatchObject({
    error: expect.stringContaining('does not fit output_schema: it is not JSON'),
    usage: { total_tokens: 30 },
  });
  model.double.prependFixture({
    match: { userMessage: 'output.score must be number' },
    response: { content: '{"score": 3}' },
  });
  expect((await flow.run({ text: 'say {"score": "3"}' })).outputs).toEqual({ double: 6 });
});

test.each([
  [{ output_schema: { type: 'thing' } }, 'output_schema'],
  [{ prompt: '{{secrets.KEY}}' }, 'names a secret'],
])('%j is refused when it is saved', async (config, cause) => {
  const owner = await newOwner(server);
  const definition = { nodes: [node(config)] };
  const { status, body } = await owner.post('/workflows', { name: 'A', definition });
  expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
});

test('an unknown agent is a warning and then a clear failure, and a busy model is retried', async () => {
  const owner = await ownerWith(server, model);
  const nodes = [
    node({ agent: 'later', prompt: 'hi' }, { retry: { attempts: 2, delay_seconds: 0 } }),
  ];
  const { id, warnings } = await owner.create('/workflows', { name: 'A', definition: { nodes } });
  expect(warnings).toEqual(['Node "ask": there is no agent named later']);
  const run = () => owner.create(`/workflows/${id}/execute?wait=true`);
  expect((await run()).error).toContain('There is no agent named later');
  await newAgent(owner, { name: 'Later' });
  model.double.nextRequestError(503);
  expect((await run()).node_trace).toMatchObject([{ status: 'completed', attempts: 2 }]);
});

test('a trigger on agent.completed that runs an agent stops at the depth of chains', async () => {
  const owner = await ownerWith(server, model);
  const agent = await newAgent(owner);
  const flow = await newWorkflow(owner, [node({ agent: 'helper', prompt: 'hi' })]);
  await owner.create(`${flow.path}/triggers`, { type: 'event', event: 'agent.completed' });
  await agent.say('hi');
  await eventually(async () =>
    expect((await owner.read(`${flow.path}/triggers`))[0].last_error).toContain('stops at 5'),
  );
  await flow.awaitRuns(5);
});

describe('a call that a policy holds', () => {
  const refund = (id: number) => calling('orders__refund', { id });

  /** A run that has got as far as its first hold. */
  async function heldRun(prompt: string, config = {}) {
    const owner = await ownerWith(server, model);
    const [shop, till] = [await newTool(owner), await newTool(owner, 'orders.refund')];
    await owner.create('/action-policies', { action: '*.refund', decision: 'pending_approval' });
    await newAgent(owner, { tools: ['orders.lookup', 'orders.refund'] });
    await newAgent(owner, { name: 'Lead', can_spawn: ['helper'] });
    const flow = await newWorkflow(owner, [
      node({ agent: 'helper', prompt: '{{prompt}}', ...config }),
      transform('after', { heard: 'output' }),
    ]);
    const run = await flow.run({ prompt });
    expect(run).toMatchObject({ status: 'pending_approval', node_trace: [{ status: 'waiting' }] });
    return { owner, shop, till, run, path: `${flow.path}/runs/${run.id}` };
  }

  test('pauses the run, and once it is approved the turn goes on from that call', async () => {
    const { owner, shop, till, run, path } = await heldRun(
      [lookUp, refund(7), refund(7)].join('\n'),
    );
    expect(await owner.read('/approvals')).toMatchObject([
      { kind: 'action', run_id: run.id, node_id: 'ask', action: 'orders.refund', args: { id: 7 } },
    ]);
    expect(till.requests).toEqual([]);

    await owner.create(`${path}/approve`);
    await awaitRun(owner, path, { status: 'pending_approval' });
    expect(till.requests).toHaveLength(1);
    await owner.create(`${path}/approve`);
    expect(await awaitRun(owner, path)).toMatchObject({
      outputs: { heard: expect.stringMatching(/^Got: (.*shipped){3}/) },
      node_trace: [{ attempts: 1 }, {}],
      // The model spoke once before the calls, and once after.
      usage: { total_tokens: 30 },
    });
    expect([shop.requests.length, till.requests.length]).toEqual([1, 2]);
    expect(await owner.read(`/actions/runs?run_id=${run.id}`)).toMatchObject(
      Array(3).fill({ status: 'succeeded', node_id: 'ask' }),
    );
  });

  test('with the prompt that it had, though another branch has changed a variable', async () => {
    const { owner, till } = await heldRun(refund(1));
    const flow = await newWorkflow(owner, {
      nodes: [
        { id: 'start', type: 'start' },
        node({ agent: 'helper', prompt: '{{prompt}}' }),
        approval('gate'),
        setState('change', { prompt: JSON.stringify(refund(8)) }),
      ],
      edges: edges('start>ask start>gate gate>change'),
    });
    const path = await flow.start({ prompt: refund(7) });
    const approve = async (nodeId: string) => {
      const { pending_approvals } = await owner.read(path);
      const { id } = pending_approvals.find(({ node_id }) => node_id === nodeId);
      await owner.create(`/approvals/${id}/approve`);
    };
    await awaitRun(owner, path, { pending_approvals: [{}, {}] });
    await approve('gate');
    const changed = expect.objectContaining({ node_id: 'change', status: 'completed' });
    await awaitRun(owner, path, { node_trace: expect.arrayContaining([changed]) });
    await approve('ask');
    await awaitRun(owner, path, { status: 'completed' });
    expect(till.bodies()).toEqual([{ id: 7 }]);
  });

  test("so does a delegate's", async () => {
    const { owner, till, path } = await heldRun(calling('spawn_helper', { message: refund(7) }), {
      agent: 'lead',
    });
    await owner.create(`${path}/approve`);
    expect(await awaitRun(owner, path)).toMatchObject({
      outputs: { heard: expect.stringMatching(/^Got: Got: .*shipped/) },
      usage: { total_tokens: 60 },
    });
    expect(till.bodies()).toEqual([{ id: 7 }]);
  });

  test('so does one that is made while an answer is repaired', async () => {
    const answers = [
      { content: 'No JSON' },
      { toolCalls: [{ name: 'orders__refund', arguments: '{"id": 8}' }] },
      { content: '{"ok": true}' },
    ];
    model.double.prependFixture({
      match: { userMessage: 'Repair me' },
      response: () => answers.shift(),
    });
    const { owner, till, path } = await heldRun('Repair me', { output_schema: { type: 'object' } });
    await owner.create(`${path}/approve`);
    expect((await awaitRun(owner, path)).outputs).toEqual({ heard: { ok: true } });
    expect(till.bodies()).toEqual([{ id: 8 }]);
  });

  test('a rejection fails the run, a retry asks anew, and terminating cancels the call', async () => {
    const { owner, till, path } = await heldRun(refund(7));
    await owner.create(`${path}/reject`, { comment: 'Too much' });
    expect((await awaitRun(owner, path)).error).toContain('Too much');

    await owner.create(`${path}/retry`);
    const { pending_approvals } = await awaitRun(owner, path, { status: 'pending_approval' });
    await owner.ok('DELETE', path);
    expect(await owner.read('/approvals')).toEqual([]);
    expect((await owner.post(`/approvals/${pending_approvals[0].id}/approve`)).status).toBe(409);
    expect(till.requests).toEqual([]);
  });

  test('what was asked by an attempt that died before it was saved is withdrawn', async () => {
    const { owner, till, run, path } = await heldRun(refund(7));
    // The model makes another call this time.
    await server.database.query(
      `with step as (update lvng.workflow_steps set status = 'running', approval_id = null where run_id = $1)
     update lvng.workflow_runs set status = 'running', due_at = now(), inputs = $2 where id = $1`,
      [run.id, { prompt: refund(8) }],
    );
    await awaitRun(owner, path, { status: 'pending_approval' });
    expect(await owner.read('/approvals')).toMatchObject([{ args: { id: 8 } }]);
    await owner.create(`${path}/approve`);
    await awaitRun(owner, path, { status: 'completed' });
    expect(till.bodies()).toEqual([{ id: 8 }]);
  });
});
