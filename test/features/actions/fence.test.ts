import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { awaitRun, newWorkflow } from '../../support/workflows.ts';
import { actionNode, answeringJson, history, httpNode, run } from './scene.ts';

const server = await serverForFile();
const once = { execution_id: 'order-1' };

test("a repeated execution_id gets the first result, and is one user's own", async () => {
  const { owner, member } = await newTeam(server);
  const receiver = await newReceiver(answeringJson({ id: 7 }));
  const args = { method: 'POST', url: receiver.url, body: { a: 1, b: 2 } };
  const first = await run(owner, 'http.request', args, once);
  const again = await run(owner, 'HTTP:request', { ...args, body: { b: 2, a: 1 } }, once);
  expect(first.body.data).toMatchObject({ fence_status: 'executed', result: { body: { id: 7 } } });
  expect(again.body.data).toEqual({ ...first.body.data, fence_status: 'cached' });
  expect((await run(owner, 'http.request', { ...args, body: {} }, once)).status).toBe(409);
  expect(receiver.requests).toHaveLength(1);

  expect((await run(member, 'http.request', args, once)).body.data.fence_status).toBe('executed');
  expect(new Set(receiver.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(2);
  expect((await history(owner, `actor_id=${owner.id}`)).map(({ status }) => status)).toEqual([
    'cached',
    'succeeded',
  ]);
});

test('a twin in flight gets 409, and a failed call can be repeated under the same key', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver(holding);
  const call = () => run(owner, 'http.request', { url: receiver.url }, once);
  const first = call();
  const [{ response }] = await receiver.awaitRequests(1);
  expect((await call()).body.code).toBe('FENCE_IN_PROGRESS');
  response.writeHead(500).end();
  expect((await first).status).toBe(502);

  receiver.answer = answering(200);
  expect((await call()).body.data.fence_status).toBe('executed');
  const [one, two] = receiver.requests.map(({ headers }) => headers['idempotency-key']);
  expect(two).toBe(one);
});

test('of twenty racing posts one happens, with a key that may only execute', async () => {
  const owner = await newOwner(server);
  const key = await newKey(owner, { scopes: ['actions:execute'] });
  const channel = await owner.create('/channels', { name: 'news' });
  const answers = await atOnce(20, () =>
    run(key, 'conversation.post_message', { conversation_id: channel.id, message: 'Hello' }, once),
  );
  expect(answers.filter(({ body }) => body.data.fence_status === 'executed')).toHaveLength(1);
  const messages = await owner.read(`/messages?channel_id=${channel.id}`);
  expect(messages).toMatchObject([{ content: 'Hello', user_id: owner.id }]);
  expect(new Set(answers.map(({ body }) => body.data.result.message_id))).toEqual(
    new Set([messages[0].id]),
  );
});

test('a dry run reads, skips writes, and leaves its execution_id unused', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver(answeringJson({ n: 1 }));
  const call = async (method: string, others: object) =>
    (await run(owner, 'http.request', { method, url: receiver.url }, others)).body.data;
  expect(await call('POST', { ...once, dry_run: true })).toMatchObject({
    dry_run: true,
    fence_status: 'skipped',
    result: null,
  });
  expect(await call('DELETE', { metadata: { dryRun: true } })).toMatchObject({
    fence_status: 'skipped',
  });
  expect(await call('GET', { dry_run: true })).toMatchObject({
    fence_status: 'executed',
    result: { body: { n: 1 } },
  });
  expect(await call('POST', once)).toMatchObject({ fence_status: 'executed' });
  expect(receiver.requests.map(({ method }) => method)).toEqual(['GET', 'POST']);
});

test('admins query the history, and see that a private post happened but not what it said', async () => {
  const { owner, admin, member } = await newTeam(server);
  const conversation = await newConversation(member, [owner]);
  const channel = await owner.create('/channels', { name: 'news' });
  const post = (caller, { id }, others = {}) =>
    run(caller, 'conversation.post_message', { conversation_id: id, message: 'Hi' }, others);
  await post(member, channel, { session_id: 's1', metadata: { agent: 'mine' } });
  await post(member, conversation);
  await post(owner, conversation);
  expect((await post(admin, conversation)).status).toBe(404);

  const open = {
    actor_id: member.id,
    status: 'succeeded',
    args: { message: 'Hi' },
    metadata: { agent: 'mine' },
  };
  const withheld = { status: 'succeeded', args: null, result: null };
  expect(await history(admin)).toMatchObject([withheld, withheld, open]);
  expect(await history(owner, `actor_id=${owner.id}`)).toMatchObject([{ args: { message: 'Hi' } }]);
  expect(await history(admin, 'action=conversation.*&session_id=s1&from=2020-01-01')).toMatchObject(
    [open],
  );
  expect([
    await history(admin, 'action=http.request'),
    await history(admin, 'to=2020-01-01'),
  ]).toEqual([[], []]);
  expect((await member.get('/actions/runs')).status).toBe(403);
});

test('a large payload is left out of the list, and is in its own record', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver(({ response }) => response.end('x'.repeat(100_000)));
  await run(owner, 'http.request', { url: receiver.url });
  const [{ id, result }] = await history(owner);
  expect(result).toBeNull();
  expect((await owner.read(`/actions/runs/${id}`)).result.body).toHaveLength(100_000);
});

test("workflow.run starts a run, checks its inputs and a key's scope, and records a refusal", async () => {
  const owner = await newOwner(server);
  const nodes = [{ id: 'twice', type: 'transform', config: { fields: { n: 'n * 2' } } }];
  const inputs = { type: 'object', required: ['n'], properties: { n: { type: 'number' } } };
  const child = await newWorkflow(owner, { nodes, inputs });
  const parent = await newWorkflow(owner, [
    actionNode('workflow.run', { workflow_id: child.id, inputs: { n: '{{n}}' } }),
  ]);
  const { outputs } = await parent.run({ n: 4 });
  expect((await awaitRun(owner, `${child.path}/runs/${outputs.run_id}`)).outputs).toEqual({ n: 8 });

  const args = { workflow_id: child.id, inputs: { n: 1 } };
  expect((await run(owner, 'workflow.run', { workflow_id: child.id })).body.details).toMatchObject([
    { field: 'args.inputs.n' },
  ]);
  expect(
    (await run(await newKey(owner, { scopes: ['actions:execute'] }), 'workflow.run', args)).body
      .code,
  ).toBe('INSUFFICIENT_SCOPE');
  await server.database.query(`update lvng.workflows set status = 'archived' where id = $1`, [
    child.id,
  ]);
  expect((await run(owner, 'workflow.run', args)).status).toBe(409);
  expect(await history(owner, 'status=failed')).toMatchObject([
    { error: expect.stringContaining('archived') },
  ]);
});

test('nothing runs in a disabled workspace, and a confined key stays in its own', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  const workspace = await owner.create('/workspaces', { name: 'Side' });
  const key = await newKey(owner, { scopes: ['admin'], workspace_id: workspace.id });
  const channel = await owner.create('/channels', { name: 'news' });
  await run(owner, 'http.request', { url: receiver.url });
  expect(
    (await run(key, 'http.request', { url: receiver.url }, { workspace_id: owner.workspaceId }))
      .status,
  ).toBe(404);
  expect(
    (await run(key, 'conversation.post_message', { conversation_id: channel.id, message: 'Hi' }))
      .status,
  ).toBe(404);
  expect(await history(key)).toEqual([]);

  await owner.ok('PATCH', `/workspaces/${workspace.id}`, { enabled: false });
  expect(
    (await run(owner, 'http.request', { url: receiver.url }, { workspace_id: workspace.id }))
      .status,
  ).toBe(409);
  expect(receiver.requests).toHaveLength(1);
});

test("the calls of a run that a private conversation triggered are in its actor's history alone", async () => {
  const { owner, admin, member } = await newTeam(server);
  const receiver = await newReceiver();
  const conversation = await newConversation(owner, [member]);
  const flow = await newWorkflow(owner, [httpNode({ url: receiver.url })]);
  await owner.create(`${flow.path}/triggers`, { type: 'event', event: 'message.created' });
  await owner.create(`/conversations/${conversation.id}/messages`, { content: 'Between us' });
  await receiver.awaitRequests(1);
  expect(await history(owner)).toMatchObject([{ workflow_id: flow.id, node_id: 'call' }]);
  expect(await history(admin)).toEqual([]);
});

test('in a private run, a hold waits only if the one who sees it may decide it', async () => {
  const { owner, admin, member } = await newTeam(server);
  const service = await newKey(owner, { kind: 'service', scopes: ['admin'] });
  const receiver = await newReceiver();
  await owner.create('/action-policies', { action: 'http.*', decision: 'pending_approval' });

  async function triggeredAs(actor: typeof service | typeof member) {
    const conversation = await newConversation(actor, [owner]);
    const { path } = await newWorkflow(actor, [httpNode({ url: receiver.url })]);
    await actor.create(`${path}/triggers`, { type: 'event', event: 'message.created' });
    await owner.create(`/conversations/${conversation.id}/messages`, { content: 'Between us' });
    return eventually(async () => `${path}/runs/${(await actor.read(`${path}/runs`)).runs[0].id}`);
  }

  for (const actor of [member, service]) {
    expect(await awaitRun(actor, await triggeredAs(actor))).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('began in a private conversation'),
    });
    expect(await actor.read('/approvals')).toEqual([]);
  }
  expect([await history(owner), receiver.requests]).toEqual([[], []]);

  const path = await triggeredAs(admin);
  await awaitRun(admin, path, { status: 'pending_approval' });
  await admin.create(`${path}/approve`);
  await awaitRun(admin, path, { status: 'completed' });
});
