import { expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newColleague, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import {
  approval,
  awaitRun,
  edges,
  newWorkflow,
  nodeIds,
  transform,
} from '../../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);

test('the starter or an admin decides, once, and each decision takes its edge', async () => {
  const { owner: boss, admin, member } = await newTeam(server);
  const bystander = await newColleague(boss);
  const { path, run } = await newWorkflow(member, {
    nodes: [
      approval('ask', { config: { prompt: 'Pay {{amount}}?' } }),
      transform('yes', { paid: 'amount' }),
      transform('no', {}),
    ],
    edges: edges('ask>yes ask:rejected>no'),
  });
  const [first, second] = [await run({ amount: 5 }), await run({ amount: 6 })];
  expect(first).toMatchObject({ status: 'pending_approval', approval_prompt: 'Pay 5?' });
  expect(await admin.read('/approvals')).toMatchObject([
    { run_id: first.id, kind: 'node', node_id: 'ask' },
    { prompt: 'Pay 6?' },
  ]);

  const [approved, rejected] = [first, second].map(({ id }) => `${path}/runs/${id}`);
  expect((await bystander.post(`${approved}/approve`)).status).toBe(403);
  expect(statusesOf(await atOnce(4, () => member.post(`${approved}/approve`)))).toEqual([
    200, 409, 409, 409,
  ]);
  await admin.create(`${rejected}/reject`, { comment: 'Too much' });
  expect(await awaitRun(member, approved)).toMatchObject({
    status: 'completed',
    outputs: { paid: 5 },
    approval_prompt: null,
  });
  expect(nodeIds(await awaitRun(member, rejected))).toEqual(['ask', 'no']);
  expect(await admin.read('/approvals?status=rejected')).toMatchObject([
    { decided_by: admin.id, comment: 'Too much' },
  ]);
});

test('several wait in parallel, across a restart', async () => {
  const first = await serverForTest();
  const user = await newOwner(first);
  const { path, run } = await newWorkflow(user, [
    approval('legal'),
    approval('finance'),
    transform('go', { all: 'size(branches)' }, { input_from: ['legal', 'finance'] }),
  ]);
  const { id, pending_approvals } = await run();
  expect(pending_approvals).toMatchObject([{ node_id: 'legal' }, { node_id: 'finance' }]);
  await first.stop();

  const later = user.on(await serverForTest({}, first.database));
  const runPath = `${path}/runs/${id}`;
  await later.create(`${runPath}/approve`, { node_id: 'finance' });
  await awaitRun(later, runPath, { status: 'pending_approval', approval_prompt: 'legal?' });
  await later.create(`/approvals/${pending_approvals[0].id}/approve`);
  expect((await awaitRun(later, runPath)).outputs).toEqual({ all: 2 });
});

test('a decision that comes just as the run begins to wait resumes it', async () => {
  const { start } = await newWorkflow(owner, [
    approval('one'),
    approval('two'),
    approval('three'),
    transform('end', {}),
  ]);
  await atOnce(15, async () => {
    const runPath = await start();
    for (let approved = 0; approved < 3;)
      approved += Number((await owner.post(`${runPath}/approve`)).status === 200);
    await awaitRun(owner, runPath, { status: 'completed' });
  });
});

test('a rejection with no edge fails the run and cancels the rest; a retry asks again and repeats nothing', async () => {
  const { path, run } = await newWorkflow(owner, {
    nodes: [transform('first', {}), approval('a'), approval('b')],
    edges: edges('first>a first>b'),
  });
  const runPath = `${path}/runs/${(await run()).id}`;
  await owner.create(`${runPath}/reject`, { comment: 'No' });
  const failed = await awaitRun(owner, runPath);
  expect(failed).toMatchObject({
    error: 'Node "a" failed: Approval rejected: No',
    pending_approvals: [],
  });
  expect((await owner.post(`${runPath}/approve`)).status).toBe(409);

  expect(await owner.create(`${runPath}/retry`)).toMatchObject({
    status: 'running',
    error: null,
    finished_at: null,
  });
  await awaitRun(owner, runPath, { status: 'pending_approval', pending_approvals: [{}, {}] });
  for (const _ of 'ab') await owner.create(`${runPath}/approve`);
  const { node_trace } = await awaitRun(owner, runPath, { status: 'completed' });
  expect(node_trace).toMatchObject([
    failed.node_trace[0],
    { attempts: 2, error: null },
    { status: 'completed' },
  ]);
});

test('one that is terminated, times out, or outlasts the run is no longer waiting', async () => {
  const user = await newOwner(server);
  const [patient, hasty] = [
    await newWorkflow(user, [approval('ask')]),
    await newWorkflow(user, [approval('ask', { timeout_seconds: 0.2 })]),
  ];
  const [terminated, forgotten] = await atOnce(2, () => patient.run());
  await user.ok('DELETE', `${patient.path}/runs/${terminated.id}`);
  await server.database.query(
    'update lvng.workflow_runs set deadline_at = now(), due_at = now() where id = $1',
    [forgotten.id],
  );

  expect((await awaitRun(user, await hasty.start())).error).toContain('timed out');
  expect((await awaitRun(user, `${patient.path}/runs/${forgotten.id}`)).error).toContain('90 days');
  expect(await user.read('/approvals')).toEqual([]);
});

test('a run whose starter was removed fails, saying so, and a retry keeps what was approved', async () => {
  const { admin, member } = await newTeam(server);
  const { path, run } = await newWorkflow(member, [approval('ask'), transform('after', {})]);
  const runPath = `${path}/runs/${(await run()).id}`;
  await admin.ok('DELETE', `/members/${member.id}`);
  await admin.create(`${runPath}/approve`);
  expect(await awaitRun(admin, runPath)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('was removed'),
  });

  await admin.create(`${runPath}/retry`);
  await awaitRun(admin, runPath, { status: 'completed', started_by: admin.id });
  expect(await admin.read('/approvals?status=approved')).toHaveLength(1);
});
