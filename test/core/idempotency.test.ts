import { expect, test } from 'vitest';
import { atOnce, statusesOf, type Client } from '../support/client.ts';
import { newKey, newOwner, newTeam, newUser } from '../support/people.ts';
import { serverForFile, serverForTest } from '../support/server.ts';

const server = await serverForFile();
const keyed = (client: Client, key = 'same') => client.with({ 'idempotency-key': key });
const workspaceCount = async (client: Client) => (await client.read('/workspaces')).count - 1;

test('twins that race on two servers make one change and get one answer', async () => {
  const second = await serverForTest({}, server.database);
  const owner = await newOwner(server);
  const answers = await atOnce(30, (index) =>
    keyed(owner.on(index % 2 ? server : second)).post('/workspaces', { name: 'Once' }),
  );
  expect(statusesOf(answers)).toEqual(Array(30).fill(201));
  expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
  expect(answers.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(29);
  expect(await workspaceCount(owner)).toBe(1);
});

test('another path or body is 409, and the same JSON spelt differently is not', async () => {
  const owner = keyed(await newOwner(server));
  await owner.create('/workspaces', { name: 'A', enabled: true });
  expect((await owner.post('/workspaces/', '{ "enabled": true, "name": "\\u0041" }')).status).toBe(
    201,
  );
  expect((await owner.post('/workspaces', { name: 'B', enabled: true })).body.code).toBe(
    'CONFLICT',
  );
  expect((await owner.post('/api-keys', { name: 'A' })).body.code).toBe('CONFLICT');
  expect(await workspaceCount(owner)).toBe(1);
});

test("it belongs to one credential in one customer, and outlives a user's token", async () => {
  const { owner, member } = await newTeam(server);
  const refreshed = await newUser(server, { sub: owner.id, session_id: 'later' });
  for (const client of [owner, refreshed, member, await newKey(owner), await newKey(owner)]) {
    await keyed(client).create('/workspaces', { name: 'W' });
  }
  expect(await workspaceCount(owner)).toBe(4);

  const host = await newOwner(server);
  await owner.create(`/invitations/${(await host.create('/invitations')).token}/accept`);
  await keyed(owner).create('/workspaces', { name: 'W' });
  expect(await workspaceCount(host)).toBe(1);
});

test('only a success is kept, and for 24 hours', async () => {
  const owner = keyed(await newOwner(server));
  expect((await owner.post('/workspaces', { name: 'W', slug: 'default' })).body.code).toBe(
    'ALREADY_EXISTS',
  );
  await owner.create('/workspaces', { name: 'W' });
  await server.database.query(
    `update lvng_private.idempotent_answers set created_at = now() - interval '25 hours'`,
  );
  await owner.create('/workspaces', { name: 'W' });
  expect(await workspaceCount(owner)).toBe(2);
});

test('what is shown once is not stored, and is null in a replay', async () => {
  const owner = keyed(await newOwner(server));
  const first = await owner.create('/api-keys', { name: 'K' });
  expect(await owner.create('/api-keys', { name: 'K' })).toEqual({ ...first, key: null });
  const invitation = await keyed(owner, 'other').create('/invitations');
  expect(await keyed(owner, 'other').create('/invitations')).toEqual({
    ...invitation,
    token: null,
    invite_link: null,
  });

  const stored = JSON.stringify(
    await server.database.query('select body from lvng_private.idempotent_answers'),
  );
  for (const secret of [first.key, invitation.token]) expect(stored).not.toContain(secret);
});

test('accepting an invitation replays, although its token is spent', async () => {
  const { token } = await (await newOwner(server)).create('/invitations');
  const user = keyed(await newUser(server));
  expect(statusesOf(await atOnce(3, () => user.post(`/invitations/${token}/accept`)))).toEqual([
    200, 200, 200,
  ]);
});

test('a revoked key gets no replay, and a long Idempotency-Key is refused', async () => {
  const owner = await newOwner(server);
  const key = await newKey(owner);
  await keyed(key).create('/workspaces', { name: 'W' });
  await owner.ok('DELETE', `/api-keys/${key.id}`);
  expect((await keyed(key).post('/workspaces', { name: 'W' })).status).toBe(401);
  expect(
    (await keyed(owner, 'k'.repeat(256)).post('/workspaces', { name: 'W' })).body.details,
  ).toMatchObject([{ field: 'Idempotency-Key' }]);
});
