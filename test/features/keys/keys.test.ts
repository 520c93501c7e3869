import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { bearer, newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile({ LVNG_TRUST_PROXY: '1' });

describe('making one', () => {
  test('it is shown once, stored as SHA-256, works in all three ways, and is never logged', async () => {
    const owner = await newOwner(server);
    const { key, ...made } = await owner.create('/api-keys', { name: 'CI' });
    expect(key).toMatch(/^lvng_sk_live_[0-9a-f]{32}$/);
    expect(made).toMatchObject({
      key_prefix: key.slice(0, 21),
      scopes: ['read', 'write', 'execute'],
      version: 1,
      last_used_at: null,
    });
    expect(await owner.read('/api-keys')).toEqual([made]);
    expect(
      await server.database.query(
        'select hash from lvng_private.api_key_secrets where api_key_id = $1',
        [made.id],
      ),
    ).toEqual([{ hash: createHash('sha256').update(key).digest() }]);

    for (const { body, headers } of [
      await bearer(server, key).get('/me'),
      await server.anonymous.with({ 'x-api-key': key }).get('/me'),
      await server.anonymous.get(`/me?api_key=${key}`),
    ]) {
      expect(body.data).toMatchObject({
        id: owner.id,
        auth_method: 'per_user_api_key',
        scopes: made.scopes,
        workspace_id: owner.workspaceId,
      });
      expect(body.data.customers).toBeUndefined();
      expect(headers.get('x-api-key-version')).toBe('1');
    }
    await owner.get(`/api-keys/${key}`);
    expect(server.log.join()).not.toContain(key.slice(21));
    expect(server.log.join()).not.toContain(owner.token);
  });

  test('`test` is only a label', async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner, { environment: 'test' });
    expect(key.secret).toMatch(/^lvng_sk_test_/);
    expect(
      (await owner.get(`/workspaces/${(await key.create('/workspaces', { name: 'Real' })).id}`))
        .status,
    ).toBe(200);
  });

  test.each([
    [{ scope: ['read'] }, 'scope'],
    [{ scopes: ['read', 'everything'] }, 'scopes.1'],
    [{ scopes: [] }, 'scopes'],
    [{ scopes: null }, 'scopes'],
    [{ expires_in_days: 0 }, 'expires_in_days'],
    [{ allowed_ips: ['10.1'] }, 'allowed_ips.0'],
    [{ allowed_origins: ['https://example.com/app'] }, 'allowed_origins.0'],
    [{ rate_limit_per_minute: 1.5 }, 'rate_limit_per_minute'],
  ])('%j is refused', async (fields, field) => {
    const { body } = await (await newOwner(server)).post('/api-keys', { name: 'K', ...fields });
    expect(body).toMatchObject({ code: 'VALIDATION_ERROR', details: [{ field }] });
  });

  test('a user has 10 active keys at most, under a race too', async () => {
    const owner = await newOwner(server);
    const answers = await atOnce(14, () => owner.post('/api-keys', { name: 'K' }));
    expect(statusesOf(answers)).toEqual([...Array(10).fill(201), ...Array(4).fill(409)]);
    await owner.ok('DELETE', `/api-keys/${(await owner.read('/api-keys'))[0].id}`);
    expect((await owner.post('/api-keys', { name: 'K' })).status).toBe(201);
  });

  test('a member makes neither a service key nor an admin key', async () => {
    const { member } = await newTeam(server);
    const key = await newKey(member);
    const answers = [
      await member.post('/api-keys', { name: 'K', kind: 'service' }),
      await member.post('/api-keys', { name: 'K', scopes: ['admin'] }),
      await member.patch(`/api-keys/${key.id}`, { scopes: ['admin'] }),
    ];
    expect(statusesOf(answers)).toEqual([403, 403, 403]);
  });
});

describe('changing one', () => {
  test('renaming keeps its scopes and restrictions, and null lifts one', async () => {
    const owner = await newOwner(server);
    const restricted = {
      scopes: ['read'],
      allowed_ips: ['127.0.0.1'],
      expires_in_days: 3,
      rate_limit_per_minute: 9,
    };
    const { key: _shownOnce, ...made } = await owner.create('/api-keys', {
      name: 'Old',
      ...restricted,
    });
    const path = `/api-keys/${made.id}`;
    expect(await owner.ok('PATCH', path, { name: 'New' })).toEqual({
      ...made,
      name: 'New',
      updated_at: expect.any(String),
    });
    expect(
      await owner.ok('PATCH', path, { allowed_ips: null, expires_in_days: null }),
    ).toMatchObject({ allowed_ips: [], expires_at: null, scopes: ['read'] });
  });

  test('revoking it, or changing its scopes, through another server holds at once', async () => {
    const owner = (await newOwner(server)).on(await serverForTest({}, server.database));
    const key = (await newKey(owner, { scopes: ['read'] })).on(server);
    const [{ id }] = await owner.read('/api-keys');
    const write = async () => (await key.post('/workspaces', { name: 'W' })).status;

    expect(await write()).toBe(403);
    await owner.ok('PATCH', `/api-keys/${id}`, { scopes: ['write'] });
    expect(await write()).toBe(201);
    await owner.ok('PATCH', `/api-keys/${id}`, { scopes: ['read'] });
    expect(await write()).toBe(403);
    await owner.ok('DELETE', `/api-keys/${id}`);
    expect(await write()).toBe(401);
    expect(JSON.parse(server.log.at(-1))).toMatchObject({ status: 401, reason: 'revoked' });

    expect(await owner.read('/api-keys')).toEqual([]);
    expect(await owner.read('/api-keys?include_revoked=true')).toMatchObject([
      { revoked_at: expect.any(String) },
    ]);
    expect((await owner.post(`/api-keys/${id}/rotate`)).status).toBe(409);
  });

  test('it stops at its expiry, although the server knows it', async () => {
    const key = await newKey(await newOwner(server), { expires_in_days: 1 });
    await key.read('/me');
    await server.database.query(`
      alter table lvng.api_keys disable trigger touch;
      update lvng.api_keys set expires_at = now() where id = '${key.id}';
      alter table lvng.api_keys enable trigger touch`);
    expect((await key.get('/me')).status).toBe(401);
  });

  test('after a rotation the old secret works for the grace period only', async () => {
    const owner = await newOwner(server);
    const first = await newKey(owner, { environment: 'test' });
    const rotate = (body?: object) => owner.create(`/api-keys/${first.id}/rotate`, body);
    const versionOf = async (secret: string) =>
      (await bearer(server, secret).get('/me')).headers.get('x-api-key-version');

    const second = await rotate({ grace_seconds: 600 });
    expect(second).toMatchObject({
      id: first.id,
      version: 2,
      key_prefix: second.key.slice(0, 21),
      key: expect.stringMatching(/^lvng_sk_test_/),
    });
    expect([await versionOf(first.secret), await versionOf(second.key)]).toEqual(['1', '2']);
    await server.database.query(
      'update lvng_private.api_key_secrets set valid_until = now() where api_key_id = $1 and version = 1',
      [first.id],
    );
    expect(await versionOf(first.secret)).toBeNull();

    const third = await rotate();
    expect([await versionOf(second.key), await versionOf(third.key)]).toEqual([null, '3']);
  });

  test("admins list and revoke other users' keys, and never change or rotate them", async () => {
    const { owner, admin, member } = await newTeam(server);
    const [theirs, owners] = [await newKey(member), await newKey(owner)];
    expect(await admin.read('/api-keys')).toHaveLength(2);
    expect(await member.read('/api-keys')).toMatchObject([{ id: theirs.id }]);
    expect((await member.delete(`/api-keys/${owners.id}`)).status).toBe(404);

    expect((await owner.patch(`/api-keys/${theirs.id}`, { name: 'Mine' })).status).toBe(403);
    expect((await owner.post(`/api-keys/${theirs.id}/rotate`)).status).toBe(403);
    await admin.ok('DELETE', `/api-keys/${theirs.id}`);
    expect((await theirs.get('/me')).status).toBe(401);
  });
});

describe('restrictions', () => {
  test('an address list', async () => {
    const key = await newKey(await newOwner(server), {
      allowed_ips: ['203.0.113.0/24', '2001:db8::1'],
    });
    const from = async (address: string) =>
      (await key.with({ 'x-forwarded-for': address }).get('/me')).status;
    for (const address of [
      '203.0.113.9',
      '::ffff:203.0.113.9',
      '203.0.113.9:5555',
      '[2001:db8::1]:443',
      '2001:DB8:0::1',
    ])
      expect(await from(address)).toBe(200);
    for (const address of ['198.51.100.1', '203.0.113.9, 198.51.100.1', 'unknown'])
      expect(await from(address)).toBe(403);
  });

  test('an origin list', async () => {
    const key = await newKey(await newOwner(server), {
      allowed_origins: ['HTTPS://App.Example.com:443/'],
    });
    expect((await key.with({ origin: 'https://app.example.com' }).get('/me')).status).toBe(200);
    expect(
      (await key.with({ origin: 'https://app.example.com.other.example' }).get('/me')).status,
    ).toBe(403);
    expect((await key.get('/me')).status).toBe(403);
  });

  test('a workspace', async () => {
    const owner = await newOwner(server);
    const { id } = await owner.create('/workspaces', { name: 'Own' });
    const key = await newKey(owner, { workspace_id: id });
    expect((await key.read('/me')).workspace_id).toBe(id);
    expect(await key.read('/workspaces')).toMatchObject({ count: 1, workspaces: [{ id }] });
    expect((await key.get(`/workspaces/${owner.workspaceId}`)).status).toBe(404);
  });

  test('its customer, whatever X-Customer-Id says', async () => {
    const [user, host] = await atOnce(2, () => newOwner(server));
    const key = await newKey(user);
    await user.create(`/invitations/${(await host.create('/invitations')).token}/accept`);
    expect((await key.read('/me')).customer_id).toBe(user.customerId);
    expect((await key.with({ 'x-customer-id': host.customerId }).get('/me')).status).toBe(403);
    expect((await key.patch('/me', { default_customer_id: host.customerId })).status).toBe(403);
  });
});

test('a service key is its own principal, and in a conversation only when added', async () => {
  const { owner, admin, member } = await newTeam(server);
  const service = await newKey(owner, { kind: 'service', name: 'Importer' });
  expect(await service.read('/me')).toMatchObject({
    id: service.id,
    auth_method: 'service_api_key',
    role: 'member',
    email: null,
  });

  const path = `/conversations/${(await newConversation(owner, [member])).id}`;
  expect((await service.get(path)).status).toBe(404);
  await member.create(`${path}/members`, { member_id: service.id });
  expect((await service.create(`${path}/messages`, { content: 'Done' })).user_id).toBe(service.id);

  await admin.ok('PATCH', `/api-keys/${service.id}`, { scopes: ['admin'] });
  expect((await service.read('/me')).role).toBe('admin');
  await admin.ok('DELETE', `/api-keys/${service.id}`);
  expect((await owner.read(path)).member_count).toBe(2);
  expect(await owner.read(`${path}/messages`)).toMatchObject([{ user_id: service.id }]);
});
