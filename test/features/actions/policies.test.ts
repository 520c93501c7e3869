import { expect, test } from 'vitest';
import { matchesGlob } from '../../../server/features/actions/governance.ts';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { awaitRun, newWorkflow } from '../../support/workflows.ts';
import { echoing, history, httpNode, run } from './scene.ts';

const server = await serverForFile();
const HOLD = { action: '*', decision: 'pending_approval' };

const lastCallEnds = (admin, status: string) =>
  eventually(async () => {
    const [last] = await history(admin);
    expect(last.status).toBe(status);
    return last;
  });

test.each([
  ['*', 'a.b', true],
  ['a.*', 'A.b', true],
  ['*.b', 'a.b', true],
  ['a*b*c', 'a.b.c', true],
  ['a.b', 'a.bc', false],
  ['a.b', 'axb', false],
  ['ab*ba', 'aba', false],
])('the glob %s on %s gives %s', (glob, name, isMatch) =>
  expect(matchesGlob(glob, name)).toBe(isMatch),
);

test('the strictest match wins, and evaluate says so without running anything', async () => {
  const { owner, member } = await newTeam(server);
  const receiver = await newReceiver();
  const ask = (amount?: unknown) =>
    member.create('/actions/evaluate', {
      action: 'http.request',
      args: { method: 'post', url: receiver.url, body: { amount } },
    });
  expect(await ask(1)).toMatchObject({
    decision: 'allow',
    policy_id: null,
    operation_type: 'write',
  });

  const block = await owner.create('/action-policies', {
    name: 'Huge',
    action: 'http.*',
    when: 'args.body.amount > 1000',
    decision: 'block',
  });
  await owner.create('/action-policies', { action: '*', decision: 'allow' });
  await owner.create('/action-policies', {
    ...HOLD,
    when: 'method == "POST" && role == "member" && body.amount > 100',
  });
  expect([await ask(1), await ask(101), await ask(1001)]).toMatchObject([
    { decision: 'allow' },
    { decision: 'pending_approval', approval_required: true },
    { decision: 'block', policy_name: 'Huge' },
  ]);
  for (const dodge of [undefined, '5000']) {
    expect(await ask(dodge)).toMatchObject({
      decision: 'block',
      reason: expect.stringContaining('whose condition failed'),
    });
  }

  await owner.ok('PATCH', `/action-policies/${block.id}`, { enabled: false });
  expect(await member.read(`/action-policies/${block.id}`)).toMatchObject({
    when: block.when,
    decision: 'block',
  });
  expect((await ask(1001)).decision).toBe('pending_approval');
  expect([receiver.requests, await history(owner), await owner.read('/approvals')]).toEqual([
    [],
    [],
    [],
  ]);
});

test('a bad policy is refused by field', async () => {
  const owner = await newOwner(server);
  const { body } = await owner.post('/action-policies', {
    action: 'a b',
    when: 'amount >',
    decision: 'deny',
  });
  expect(body.details.map(({ field }) => field)).toEqual(['action', 'when', 'decision']);
});

test('a block stops the API, a dry run and a workflow, under any spelling, and is recorded', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  const policy = await owner.create('/action-policies', { action: 'HTTP:*', decision: 'block' });
  for (const [name, others] of [
    ['http.request'],
    ['http__request'],
    ['Http.Request', { dry_run: true }],
  ]) {
    const { status, body } = await run(owner, name, { url: receiver.url }, others);
    expect([status, body.code]).toEqual([403, 'GOVERNANCE_BLOCKED']);
  }
  expect(
    (await (await newWorkflow(owner, [httpNode({ url: receiver.url })])).run()).error,
  ).toContain('blocked by the policy');
  expect(receiver.requests).toEqual([]);
  expect((await history(owner, 'status=blocked')).map(({ policy_id }) => policy_id)).toEqual(
    Array(4).fill(policy.id),
  );
});

test('a held call runs once when it is approved, as its requester, who then gets the result', async () => {
  const { owner, admin, member } = await newTeam(server);
  const channel = await owner.create('/channels', { name: 'news' });
  await owner.create('/action-policies', HOLD);
  const args = { conversation_id: channel.id, message: 'Refund' };
  const ask = (others = {}) =>
    run(member, 'conversation.post_message', args, { execution_id: 'e', ...others });
  expect((await ask({ dry_run: true })).body.data).toMatchObject({
    decision: 'pending_approval',
    approval_id: null,
  });

  const asked = await atOnce(3, () => ask());
  const [approval, ...others] = await admin.read('/approvals');
  expect([approval.args, others]).toEqual([args, []]);
  expect(asked.map(({ status, body }) => [status, body.data.approval_id])).toEqual(
    Array(3).fill([202, approval.id]),
  );

  const approve = `/approvals/${approval.id}/approve`;
  expect((await member.post(approve)).status).toBe(403);
  expect(statusesOf(await atOnce(3, () => admin.post(approve)))).toEqual([200, 409, 409]);
  expect(await lastCallEnds(owner, 'succeeded')).toMatchObject({
    approval_id: approval.id,
    actor_id: member.id,
  });
  const messages = await owner.read(`/messages?channel_id=${channel.id}`);
  expect(messages).toMatchObject([{ content: 'Refund', user_id: member.id }]);
  expect((await ask()).body.data).toMatchObject({
    fence_status: 'cached',
    result: { message_id: messages[0].id },
  });
});

test.each([
  ['it is rejected', 'reject', 'rejected', () => {}],
  [
    'a block has come since',
    'approve',
    'blocked',
    ({ owner }) => owner.create('/action-policies', { action: '*', decision: 'block' }),
  ],
  [
    'its requester was removed',
    'approve',
    'failed',
    ({ owner, member }) => owner.ok('DELETE', `/members/${member.id}`),
  ],
])('a held call does not run when %s', async (_name, verb, status, meanwhile) => {
  const team = await newTeam(server);
  const receiver = await newReceiver();
  await team.owner.create('/action-policies', HOLD);
  const ask = () => run(team.member, 'http.request', { url: receiver.url }, { execution_id: 'e' });
  const { approval_id } = (await ask()).body.data;
  await meanwhile(team);
  await team.owner.create(`/approvals/${approval_id}/${verb}`);
  await lastCallEnds(team.owner, status);
  if (status !== 'failed') expect((await ask()).body.code).toBe('GOVERNANCE_BLOCKED');
  expect(receiver.requests).toEqual([]);
});

test('the key that asked cannot approve, and an approved call that fails is not repeated', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver(answering(500));
  const [asker, second] = [
    await newKey(owner, { scopes: ['admin'] }),
    await newKey(owner, { scopes: ['admin'] }),
  ];
  await owner.create('/action-policies', HOLD);
  const { approval_id } = (await run(asker, 'http.request', { url: receiver.url })).body.data;
  expect((await asker.post(`/approvals/${approval_id}/approve`)).status).toBe(403);
  await second.create(`/approvals/${approval_id}/approve`);
  expect(await lastCallEnds(owner, 'failed')).toMatchObject({
    api_key_id: asker.id,
    error: 'The server answered 500',
  });
  expect(receiver.requests).toHaveLength(1);
});

test('a held node waits, and then sends what was shown, retries included', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver((request) =>
    echoing(receiver.requests.length === 1 ? 503 : 200)(request),
  );
  const secrets = `/workspaces/${owner.workspaceId}/secrets`;
  await owner.create(secrets, { name: 'KEY', value: 'the-first-value' });
  await owner.create('/action-policies', HOLD);
  const config = {
    method: 'POST',
    url: receiver.url,
    body: { n: '{{n}}', key: '{{secrets.KEY}}' },
  };
  const flow = await newWorkflow(owner, [
    httpNode(config, { retry: { attempts: 2, delay_seconds: 0.01 } }),
  ]);
  const waiting = await flow.run({ n: 1 });
  expect([waiting.status, receiver.requests]).toEqual(['pending_approval', []]);
  const [approval] = await owner.read('/approvals');
  expect(approval).toMatchObject({
    kind: 'action',
    node_id: 'call',
    args: { body: { n: 1, key: '***' } },
  });

  await owner.create(secrets, { name: 'KEY', value: 'the-second-value' });
  await owner.create(`/approvals/${approval.id}/approve`);
  const ended = await awaitRun(owner, `${flow.path}/runs/${waiting.id}`);
  expect(ended.status).toBe('completed');
  expect(receiver.bodies()).toEqual(Array(2).fill({ n: 1, key: 'the-first-value' }));
  expect(JSON.stringify([ended, await history(owner)])).not.toContain('first-value');
});

test('an approved node that fails has used its approval, so retrying the run asks anew', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver(echoing(422));
  await owner.create('/action-policies', HOLD);
  const flow = await newWorkflow(owner, [httpNode({ url: receiver.url })]);
  const { id } = await flow.run();
  await owner.create(`${flow.path}/runs/${id}/approve`);
  expect((await awaitRun(owner, `${flow.path}/runs/${id}`)).status).toBe('failed');

  await owner.create(`${flow.path}/runs/${id}/retry`);
  await lastCallEnds(owner, 'pending_approval');
  expect(receiver.requests).toHaveLength(1);
});

test('a rejected node fails its run, a retry asks anew, and terminating cancels', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  await owner.create('/action-policies', HOLD);
  const flow = await newWorkflow(owner, [httpNode({ url: receiver.url })]);
  const { id } = await flow.run();
  await owner.create(`${flow.path}/runs/${id}/reject`);
  expect((await awaitRun(owner, `${flow.path}/runs/${id}`)).status).toBe('failed');

  await owner.create(`${flow.path}/runs/${id}/retry`);
  await lastCallEnds(owner, 'pending_approval');
  await owner.ok('DELETE', `${flow.path}/runs/${id}`);
  expect((await history(owner)).map(({ status }) => status)).toEqual(['cancelled', 'rejected']);
  expect(receiver.requests).toEqual([]);
});

test.each(['knowledge_search', 'knowledge_*', 'knowledge.search'])(
  "a policy on %s blocks the search that an agent's tool makes",
  async (action) => {
    const owner = await newOwner(server);
    await owner.create('/action-policies', { action, decision: 'block' });
    expect(
      await owner.post('/actions/run', { action: 'knowledge.search', args: { query: 'refunds' } }),
    ).toMatchObject({ status: 403, body: { code: 'GOVERNANCE_BLOCKED' } });
  },
);
