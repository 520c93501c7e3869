import { expect, test } from 'vitest';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

test('it says who changed what, through which key and request', async () => {
  const owner = await newOwner(server);
  const key = await newKey(owner, { scopes: ['admin'] });
  const { headers } = await key.patch(`/workspaces/${owner.workspaceId}`, {
    name: 'Main',
    settings: { hidden: 'value' },
  });

  const [latest] = await owner.read('/audit-log');
  expect(latest).toMatchObject({
    action: 'workspace.updated',
    resource_id: owner.workspaceId,
    actor_id: owner.id,
    api_key_id: key.id,
    request_id: headers.get('x-request-id'),
  });
  expect(latest.changes).toEqual({ name: { from: 'Default', to: 'Main' }, settings: {} });
});

test('it follows keys and members, holds no secret, and records no refused change', async () => {
  const { owner, admin, member } = await newTeam(server);
  const key = await newKey(member);
  const rotated = await member.create(`/api-keys/${key.id}/rotate`);
  await admin.ok('PATCH', `/members/${member.id}`, { role: 'admin' });
  expect((await owner.patch(`/members/${owner.id}`, { role: 'member' })).status).toBe(409);
  await owner.ok('DELETE', `/members/${member.id}`);

  const actions = async (query: string) =>
    (await admin.read(`/audit-log?${query}`)).map(({ action }) => action);
  expect(await actions('resource_type=api_key')).toEqual([
    'api_key.revoked',
    'api_key.rotated',
    'api_key.created',
  ]);
  expect(await actions(`resource_id=${member.id}`)).toEqual([
    'member.removed',
    'member.updated',
    'member.added',
  ]);
  expect(await actions(`action=member.updated&actor_id=${owner.id}`)).toEqual([]);
  const { text } = await owner.get('/audit-log');
  for (const secret of [key.secret, rotated.key, 'lvng_inv_']) expect(text).not.toContain(secret);
});
