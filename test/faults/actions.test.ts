import { expect, test } from 'vitest';
import { history, httpNode, run } from '../features/actions/scene.ts';
import { lapseLeases, newCluster } from '../support/cluster.ts';
import { newOwner } from '../support/people.ts';
import { eventually, runLvng } from '../support/process.ts';
import { answering, holding, newReceiver } from '../support/receiver.ts';
import { serverForTest, TEST_SETTINGS } from '../support/server.ts';
import { newWorkflow } from '../support/workflows.ts';

test('after SIGKILL, a node and an approved call that were in flight repeat with the same key', async () => {
  const cluster = await newCluster();
  const first = await cluster.start();
  const owner = await newOwner(first);
  const [ofNode, ofTool] = [await newReceiver(holding), await newReceiver(holding)];
  await owner.create('/tools', { name: 'refund', url: ofTool.url, confirmation_required: true });
  const ask = (caller) => run(caller, 'refund', {}, { execution_id: 'e' });
  await owner.create(`/approvals/${(await ask(owner)).body.data.approval_id}/approve`);
  await owner.create(`${(await newWorkflow(owner, [httpNode({ url: ofNode.url })])).path}/execute`);
  for (const receiver of [ofNode, ofTool]) {
    await receiver.awaitRequests(1);
    receiver.answer = answering(200);
  }
  expect((await ask(owner)).body.code).toBe('FENCE_IN_PROGRESS');

  await first.stop('SIGKILL');
  await lapseLeases(cluster.database);
  const admin = owner.on(await cluster.start());
  for (const [action, { requests }] of [
    ['http.request', ofNode],
    ['refund', ofTool],
  ] as const) {
    await eventually(async () =>
      expect(await history(admin, `action=${action}`)).toMatchObject([
        { status: 'succeeded' },
        { status: 'interrupted' },
      ]),
    );
    const keys = requests.map(({ headers }) => headers['idempotency-key']);
    expect(keys).toEqual([keys[0], keys[0]]);
  }
  expect((await ask(admin)).body.data.fence_status).toBe('cached');
});

test('a secret, a tool and a held call outlive a change of the encryption key', async () => {
  const NEW_KEY = '02'.repeat(32);
  const first = await serverForTest();
  const owner = await newOwner(first);
  const receiver = await newReceiver();
  await owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name: 'K', value: 'one' });
  const headers = { a: '{{secrets.K}}', b: 'two', c: '{{c}}' };
  await owner.create('/tools', {
    name: 'held',
    url: receiver.url,
    headers,
    confirmation_required: true,
  });
  const { approval_id } = (await run(owner, 'held', { c: 'three' })).body.data;
  await first.stop();

  const LVNG_ENCRYPTION_KEY = `${NEW_KEY},${TEST_SETTINGS.LVNG_ENCRYPTION_KEY}`;
  const { stdout } = await runLvng(['reencrypt'], {
    env: { DATABASE_URL: first.database.url, LVNG_ENCRYPTION_KEY },
  });
  expect(stdout).toContain('Re-encrypted: 3.');
  const second = await serverForTest({ LVNG_ENCRYPTION_KEY: NEW_KEY }, first.database);
  await owner.on(second).create(`/approvals/${approval_id}/approve`);
  expect(await receiver.awaitRequests(1)).toMatchObject([
    { headers: { a: 'one', b: 'two', c: 'three' } },
  ]);
});
