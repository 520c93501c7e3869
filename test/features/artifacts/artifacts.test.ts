import { expect, test } from 'vitest';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const report = { title: 'Q3', content: '# Results', type: 'report' };

test('members share them, and a PATCH changes only what it holds', async () => {
  const { owner, member } = await newTeam(server);
  const made = await owner.create('/artifacts', { ...report, metadata: { pages: 2 } });
  expect(made).toMatchObject({
    ...report,
    status: 'draft',
    workspace_id: owner.workspaceId,
    created_by: owner.id,
  });
  const path = `/artifacts/${made.id}`;
  expect(await member.ok('PATCH', path, { status: 'published' })).toEqual({
    ...made,
    status: 'published',
    updated_at: expect.any(String),
  });

  await member.create('/artifacts', { ...report, type: 'any text at all' });
  expect(await member.read('/artifacts?status=published')).toMatchObject([{ id: made.id }]);
  expect((await member.get('/artifacts?type=report')).body.pagination.total).toBe(1);
  expect((await member.delete(path)).body).toEqual({ success: true });
  expect((await owner.get(path)).status).toBe(404);
});

test('the published limits and statuses are the ones that hold', async () => {
  const owner = await newOwner(server);
  const { limits, statuses } = await server.anonymous.read('~/v2/artifacts/meta');
  for (const status of statuses) await owner.create('/artifacts', { ...report, status });
  for (const field of ['title', 'type', 'content']) {
    const post = (extra: number) =>
      owner.post('/artifacts', {
        ...report,
        [field]: 'x'.repeat(limits[`${field}_characters`] + extra),
      });
    expect([(await post(0)).status, (await post(1)).body.details[0].field]).toEqual([201, field]);
  }
});

test('a confined key creates in its workspace, and neither sees nor moves one outside it', async () => {
  const owner = await newOwner(server);
  const workspace = await owner.create('/workspaces', { name: 'Own' });
  const key = await newKey(owner, { workspace_id: workspace.id });
  const [outside, own] = [
    await owner.create('/artifacts', report),
    await key.create('/artifacts', report),
  ];
  expect(await key.read('/artifacts')).toMatchObject([{ id: own.id, workspace_id: workspace.id }]);
  expect((await key.delete(`/artifacts/${outside.id}`)).status).toBe(404);
  expect(
    (await key.patch(`/artifacts/${own.id}`, { workspace_id: owner.workspaceId })).status,
  ).toBe(404);
});
