import { describe, expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { advanceClock } from '../../support/clock.ts';
import {
  bearer,
  newColleague,
  newKey,
  newOwner,
  newUser,
  nowInSeconds,
} from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';

const server = await serverForFile();

const trade = async (key: Client, body = {}) =>
  bearer(key, (await key.create('/auth/token', body)).access_token);
const sign = async (caller: Client, path: string, more = {}): Promise<string> =>
  (await caller.create('/auth/signed-url', { path, ...more })).url;
const statusOf = async (url: string, init?: RequestInit) => (await fetch(url, init)).status;

describe('a traded token', () => {
  test("is the key's request context with the scopes asked for, on any server and on every transport", async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner);
    expect(await (await trade(key)).read('/me')).toEqual(await key.read('/me'));

    const token = (await trade(key, { scopes: ['workflows:read'] })).on(
      await serverForTest({}, server.database),
    );
    expect(await token.read('/auth/verify')).toMatchObject({
      valid: true,
      key_id: key.id,
      scopes: ['workflows:read'],
      customer_id: owner.customerId,
    });
    expect((await token.get('/workflows')).status).toBe(200);
    expect((await token.get('/conversations')).body.code).toBe('INSUFFICIENT_SCOPE');
    expect(
      (await token.post('~/graphql', { query: '{ artifacts { totalCount } }' })).text,
    ).toContain('INSUFFICIENT_SCOPE');
    expect((await token.get('/api-keys')).status).toBe(403);
    // This one is refused in SQL alone.
    const executor = await trade(key, { scopes: ['actions:execute'] });
    const { id } = await newWorkflow(owner, []);
    expect(
      (await executor.post('/actions/run', { action: 'workflow.run', args: { workflow_id: id } }))
        .status,
    ).toBe(403);
  });

  test('is never wider than its key, makes no other, and is not for a JWT or a typo', async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner, { scopes: ['workflows:write'] });
    for (const scope of ['write', 'admin', 'workflows:read']) {
      expect((await key.post('/auth/token', { scopes: [scope] })).body.code).toBe(
        'INSUFFICIENT_SCOPE',
      );
    }
    expect((await key.post('/auth/token', { scope: ['read'] })).status).toBe(400);
    expect((await owner.post('/auth/token')).status).toBe(403);
    const token = await trade(key);
    expect((await token.post('/auth/token')).status).toBe(403);
    expect((await token.post('/auth/signed-url', { path: '/api/v2/me' })).status).toBe(403);
  });

  test("keeps its key's restrictions and counters", async () => {
    const owner = await newOwner(server);
    const origin = 'https://app.example.com';
    const key = await newKey(owner, {
      allowed_origins: [origin],
      workspace_id: owner.workspaceId,
      rate_limit_per_minute: 3,
    });
    const token = await trade(key.with({ origin }));
    expect((await token.get('/me')).status).toBe(403);
    expect((await token.with({ origin }).get('/members')).status).toBe(403);
    expect((await token.with({ origin }).get('/me')).status).toBe(200);
    expect((await key.with({ origin }).get('/me')).status).toBe(429);
  });

  test('loses what its key loses, and dies with a rotation, a revocation, or after 15 minutes', async () => {
    const owner = await newOwner(server);
    const [narrowed, rotated, revoked] = [
      await newKey(owner),
      await newKey(owner),
      await newKey(owner),
    ];
    const tokens = await Promise.all([narrowed, rotated, revoked].map((key) => trade(key)));
    for (const token of tokens) await token.read('/me');
    await owner.ok('PATCH', `/api-keys/${narrowed.id}`, { scopes: ['artifacts:read'] });
    await owner.create(`/api-keys/${rotated.id}/rotate`);
    await owner.ok('DELETE', `/api-keys/${revoked.id}`);
    expect((await tokens[0].read('/auth/verify')).scopes).toEqual(['artifacts:read']);
    expect([
      (await tokens[1].get('/auth/verify')).status,
      (await tokens[2].get('/auth/verify')).status,
    ]).toEqual([401, 401]);

    await owner.ok('PATCH', `/api-keys/${narrowed.id}`, { scopes: ['admin'] });
    expect((await tokens[0].get('/audit-log')).status).toBe(403);
    advanceClock(15 * 60_000);
    expect((await tokens[0].get('/me')).status).toBe(401);
  });
});

describe('a signed URL', () => {
  test('does that one GET, and nothing else', async () => {
    const owner = await newOwner(server);
    const { id } = await newWorkflow(owner, []);
    const url = await sign(await newKey(owner), '/api/v2/workflows?status=active&limit=1');
    const signature = new URL(url).searchParams.get('signature');
    expect((await (await fetch(url)).json()).workflows).toMatchObject([{ id }]);
    expect(
      await statusOf(
        `${server.url}/api/v2/workflows?signature=${signature}&limit=%31&status=active`,
      ),
    ).toBe(200);

    for (const other of [
      url.replace('limit=1', 'limit=2'),
      url.replace('workflows', 'artifacts'),
      `${url}&offset=1`,
      `${url}&signature=${signature}`,
      `${url}=`,
      url.replace(/.(?=.{20}$)/, (letter) => (letter === 'A' ? 'B' : 'A')),
    ]) {
      expect(await statusOf(other, { headers: owner.headers }), other).toBe(401);
    }
    expect(await statusOf(url, { method: 'POST', body: '{}' })).toBe(401);
    for (const secret of [signature, signature.replace('_url_', '_tok_')])
      expect((await bearer(server, secret).get('/me')).status).toBe(401);
    expect(server.log.join()).not.toContain(signature);
    advanceClock(5 * 60_000);
    expect(await statusOf(url)).toBe(401);
  });

  test("by a JWT, counts as a key, ends no later than the JWT, and dies with the user's membership", async () => {
    const owner = await newOwner(server);
    const member = await newColleague(owner);
    const { path, run } = await newWorkflow(owner, []);
    const events = await sign(member, `/api/v2${path}/runs/${(await run()).id}/events`);
    expect(await (await fetch(events)).text()).toContain('run:result');
    expect(await statusOf(await sign(owner, '/api/v2/audit-log'))).toBe(200);
    expect(await statusOf(await sign(owner, '/api/v2/api-keys'))).toBe(403);
    const me = (await (await fetch(await sign(member, '/api/v2/me'))).json()).data;
    expect([me.auth_method, me.customers]).toEqual(['per_user_api_key', undefined]);

    await owner.ok('DELETE', `/members/${member.id}`);
    expect(await statusOf(events)).toBe(401);
    const fading = await newUser(server, { exp: nowInSeconds() + 60 });
    expect(
      (await fading.create('/auth/signed-url', { path: '/api/v2/me' })).expires_in,
    ).toBeLessThanOrEqual(60);
  });

  test.each([
    'api/v2/me',
    '//example.com/x',
    '/\\example.com',
    '/\t/example.com',
    'https://example.com/',
    '/api/v2/me?api_key=x',
  ])('%j is no path', async (path) => {
    expect(
      (await (await newOwner(server)).post('/auth/signed-url', { path })).body.details,
    ).toMatchObject([{ field: 'path' }]);
  });
});

test('/auth/verify takes any good credential, whatever its scopes', async () => {
  const owner = await newOwner(server);
  expect(await owner.read('/auth/verify')).toMatchObject({
    auth_method: 'jwt',
    user_id: owner.id,
    role: 'owner',
    scopes: null,
  });
  const key = await newKey(owner, { scopes: ['execute'], kind: 'service', expires_in_days: 1 });
  expect(await key.read('/auth/verify')).toMatchObject({
    auth_method: 'service_api_key',
    expires_at: expect.any(String),
  });
  await owner.ok('DELETE', `/api-keys/${key.id}`);
  expect((await key.get('/auth/verify')).status).toBe(401);
});
