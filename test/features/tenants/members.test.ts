import { expect, test } from 'vitest';
import { statusesOf } from '../../support/client.ts';
import { newColleague, newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

test('members see each other, and not service keys', async () => {
  const { owner, admin, member } = await newTeam(server);
  await newKey(owner, { kind: 'service' });
  expect((await member.get('/members')).body).toMatchObject({
    data: [
      { user_id: owner.id, role: 'owner', email: owner.email },
      { user_id: admin.id, role: 'admin' },
      { user_id: member.id, role: 'member' },
    ],
    pagination: { limit: 50, offset: 0, total: 3, hasMore: false },
  });
});

test('only an owner grants that role or changes an owner', async () => {
  const { owner, admin, member } = await newTeam(server);
  const refused = [
    await admin.patch(`/members/${member.id}`, { role: 'owner' }),
    await admin.patch(`/members/${admin.id}`, { role: 'owner' }),
    await admin.patch(`/members/${owner.id}`, { role: 'member' }),
    await admin.delete(`/members/${owner.id}`),
    await admin.post('/invitations', { role: 'owner' }),
    await member.patch(`/members/${member.id}`, { role: 'admin' }),
    await (
      await newKey(owner, { kind: 'service', scopes: ['admin'] })
    ).patch(`/members/${member.id}`, { role: 'owner' }),
  ];
  expect(statusesOf(refused)).toEqual(Array(7).fill(403));
  expect((await admin.ok('PATCH', `/members/${member.id}`, { role: 'Admin' })).role).toBe('admin');
  expect((await owner.ok('PATCH', `/members/${member.id}`, { role: 'owner' })).role).toBe('owner');
});

test('a change that leaves no owner is 409, also when two step down at once', async () => {
  const first = await newOwner(server);
  expect((await first.patch(`/members/${first.id}`, { role: 'admin' })).status).toBe(409);
  expect((await first.delete(`/members/${first.id}`)).status).toBe(409);

  const second = await newColleague(first, 'owner');
  const answers = await Promise.all(
    [first, second].map((owner) => owner.patch(`/members/${owner.id}`, { role: 'admin' })),
  );
  expect(statusesOf(answers)).toEqual([200, 409]);
});

test("a change of role holds from the next request, for the user's keys too", async () => {
  const { owner, admin, member } = await newTeam(server);
  const key = await newKey(admin, { scopes: ['admin'] });
  const auditStatuses = async () =>
    [
      await admin.get('/audit-log'),
      await key.get('/audit-log'),
      await member.get('/audit-log'),
    ].map(({ status }) => status);
  expect(await auditStatuses()).toEqual([200, 200, 403]);

  await owner.ok('PATCH', `/members/${admin.id}`, { role: 'member' });
  await owner.ok('PATCH', `/members/${member.id}`, { role: 'admin' });
  expect(await auditStatuses()).toEqual([403, 403, 200]);
  expect((await key.read('/me')).role).toBe('member');
});

test("removal ends the user's keys for good, and leaves the service keys that they made", async () => {
  const { owner, admin } = await newTeam(server);
  const [own, service] = [await newKey(admin), await newKey(admin, { kind: 'service' })];
  await own.read('/me');
  await owner.ok('DELETE', `/members/${admin.id}`);
  expect([(await own.get('/me')).status, (await service.get('/me')).status]).toEqual([401, 200]);

  await admin.create(`/invitations/${(await owner.create('/invitations')).token}/accept`);
  expect((await own.get('/me')).status).toBe(401);
});
