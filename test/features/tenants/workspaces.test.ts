import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

test('members see all workspaces and create more; admins change and delete them', async () => {
  const { admin, member } = await newTeam(server);
  const { status, body } = await member.post('/workspaces', {
    name: 'Café Zürich!',
    settings: { a: [1] },
    description: 'Kept',
  });
  expect([status, body.workspace]).toMatchObject([
    201,
    { slug: 'cafe-zurich', enabled: true, is_default: false },
  ]);
  const path = `/workspaces/${body.workspace.id}`;

  expect(await admin.ok('PATCH', path, { enabled: false, is_default: true })).toEqual({
    ...body.workspace,
    enabled: false,
    updated_at: expect.any(String),
  });
  expect(await member.read('/workspaces?limit=1')).toMatchObject({
    count: 2,
    workspaces: [{ slug: 'default' }],
  });
  expect((await admin.delete(path)).body).toEqual({ success: true });
  expect((await member.get(path)).status).toBe(404);
});

test('a made slug is unique in the customer, under a race too, and a given one must be', async () => {
  const [owner, other] = await atOnce(2, () => newOwner(server));
  const made = await atOnce(8, () => owner.create('/workspaces', { name: 'Sales' }));
  expect(new Set(made.map(({ slug }) => slug)).size).toBe(8);
  expect((await owner.create('/workspaces', { name: '営業' })).slug).toBe('workspace');
  expect((await other.create('/workspaces', { name: 'Sales' })).slug).toBe('sales');

  expect((await owner.post('/workspaces', { name: 'X', slug: 'Sales' })).body).toMatchObject({
    code: 'ALREADY_EXISTS',
    details: [{ field: 'slug' }],
  });
  expect((await owner.post('/workspaces', { name: 'X', slug: 'a b' })).body.message).toMatch(
    /^slug must have .*letters and digits/,
  );
});

test('the default workspace stays', async () => {
  const owner = await newOwner(server);
  expect((await owner.delete(`/workspaces/${owner.workspaceId}`)).status).toBe(409);
});

test('a key confined to a deleted workspace dies with it', async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create('/workspaces', { name: 'Brief' });
  const key = await newKey(owner, { workspace_id: id });
  await key.read('/me');
  await owner.ok('DELETE', `/workspaces/${id}`);
  expect((await key.get('/me')).status).toBe(401);
});
