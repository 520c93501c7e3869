import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newOwner, newUser } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();

test('a new user gets one customer and one default workspace, however many requests and servers race', async () => {
  const second = await serverForTest({}, server.database);
  const user = await newUser(server);
  const answers = await atOnce(20, (index) => user.on(index % 2 ? server : second).read('/me'));
  expect(new Set(answers.map((me) => me.customer_id)).size).toBe(1);
  expect(answers[0]).toMatchObject({
    role: 'owner',
    plan: 'free',
    customers: [{ is_default: true }],
  });
  expect(answers[0].scopes).toBeUndefined();
  expect((await user.read('/workspaces')).workspaces).toMatchObject([
    { id: answers[0].workspace_id, is_default: true },
  ]);
});

test('of users who race with one new claim, one becomes the owner', async () => {
  const customer_id = randomUUID();
  const users = await atOnce(8, () => newUser(server, { app_metadata: { customer_id } }));
  const roles = await Promise.all(
    users.map(async (user) => (await user.read('/me')).role as string),
  );
  expect(roles.toSorted()).toEqual([...Array(7).fill('member'), 'owner']);
  expect((await users[0].read('/workspaces')).count).toBe(1);
});

test('the claims count in order, and user_metadata grants nothing', async () => {
  const [first, second, third] = [randomUUID(), randomUUID(), randomUUID()];
  const customerOf = async (claims) =>
    (await (await newUser(server, claims)).read('/me')).customer_id;
  expect(
    await customerOf({
      customer_id: first,
      app_metadata: { customer_id: second },
      organizationId: third,
    }),
  ).toBe(first);
  expect(await customerOf({ app_metadata: { customer_id: second }, organizationId: third })).toBe(
    second,
  );
  expect(await customerOf({ user_metadata: { customer_id: first, role: 'owner' } })).not.toBe(
    first,
  );
});

test('a claim never brings back someone who was removed; a new invitation does', async () => {
  const owner = await newOwner(server);
  const user = await newUser(server, { customer_id: owner.customerId });
  expect((await user.read('/me')).role).toBe('member');
  await owner.ok('DELETE', `/members/${user.id}`);
  expect((await user.get('/me')).body.code).toBe('FORBIDDEN');

  const { token } = await owner.create('/invitations', { role: 'admin' });
  await user.create(`/invitations/${token}/accept`);
  expect(await user.read('/me')).toMatchObject({ customer_id: owner.customerId, role: 'admin' });
});

test('X-Customer-Id and the default choose only among memberships', async () => {
  const [user, host, stranger] = await atOnce(3, () => newOwner(server));
  await user.create(`/invitations/${(await host.create('/invitations')).token}/accept`);
  expect(await user.read('/me')).toMatchObject({
    customer_id: host.customerId,
    role: 'member',
    customers: [{}, {}],
  });

  const choosing = (id: string) => user.with({ 'x-customer-id': id }).get('/me');
  expect((await choosing(user.customerId.toUpperCase())).body.data).toMatchObject({
    customer_id: user.customerId,
    role: 'owner',
  });
  for (const id of [stranger.customerId, randomUUID(), 'nonsense'])
    expect((await choosing(id)).status).toBe(403);

  expect(
    (await user.patch('/me', { default_customer_id: stranger.customerId, display_name: 'Lost' }))
      .status,
  ).toBe(403);
  await user.ok('PATCH', '/me', { default_customer_id: user.customerId });
  expect(await user.read('/me')).toMatchObject({
    customer_id: user.customerId,
    display_name: user.email.split('@')[0],
  });
});

test('a user who loses their default customer falls back to another', async () => {
  const [user, host] = await atOnce(2, () => newOwner(server));
  await user.create(`/invitations/${(await host.create('/invitations')).token}/accept`);
  await user.ok('PATCH', '/me', { display_name: 'Renamed' });
  expect(await host.read('/members')).toMatchObject([{}, { display_name: 'Renamed' }]);
  await host.ok('DELETE', `/members/${user.id}`);
  expect(await user.read('/me')).toMatchObject({
    customer_id: user.customerId,
    display_name: 'Renamed',
  });
});

test('a new customer gets LVNG_DEFAULT_PLAN, which must exist', async () => {
  const pro = await serverForTest({ LVNG_DEFAULT_PLAN: 'Pro' }, server.database);
  expect((await (await newUser(pro)).read('/me')).plan).toBe('pro');
  await expect(serverForTest({ LVNG_DEFAULT_PLAN: 'gold' }, server.database)).rejects.toThrow(
    'must be one of: enterprise, free, pro',
  );
});
