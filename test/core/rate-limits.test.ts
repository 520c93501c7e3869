import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf, type Client } from '../support/client.ts';
import { advanceClock, awayFromEndOf } from '../support/clock.ts';
import { bearer, newColleague, newKey, newOwner } from '../support/people.ts';
import { serverForFile, serverForTest } from '../support/server.ts';

const server = await serverForFile({ LVNG_RATE_LIMIT_SCALE: '1', LVNG_TRUST_PROXY: '1' });

const served = async (client: Client, path: string, count: number) =>
  statusesOf(await atOnce(count, () => client.get(path))).filter((status) => status !== 429).length;
const windowOf = ({ headers }: { headers: Headers }) =>
  ['limit', 'remaining'].map((name) => Number(headers.get(`x-ratelimit-${name}`)));

describe('by group', () => {
  test('conversations have 60 a minute of their own, for each user', async () => {
    const owner = await newOwner(server);
    expect(await served(owner, '/conversations', 70)).toBe(60);

    const refused = await owner.get('/conversations');
    expect(refused.body).toMatchObject({
      error: 'Too Many Requests',
      code: 'RATE_LIMIT_EXCEEDED',
      message: 'Rate limit exceeded',
    });
    expect(refused.body.retryAfter).toBe(Number(refused.headers.get('retry-after')));
    expect(refused.body.retryAfter).toBeGreaterThan(0);
    expect(refused.headers.get('x-ratelimit-reset')).toMatch(/^\d{4}-.*\.\d{3}Z$/);
    expect(windowOf(refused)).toEqual([60, 0]);

    expect(windowOf(await owner.get('/me'))).toEqual([100, 98]);
    expect((await (await newKey(owner)).get('/conversations')).status).toBe(429);
    expect((await (await newColleague(owner)).get('/conversations')).status).toBe(200);
    advanceClock(refused.body.retryAfter * 1000);
    expect(windowOf(await owner.get('/conversations'))).toEqual([60, 59]);
  });

  test('a refused request counts once', async () => {
    const owner = await newOwner(server);
    expect(windowOf(await owner.post('/workspaces', {}))).toEqual([100, 98]);
    expect(windowOf(await owner.get('/workspaces/nonsense'))).toEqual([100, 97]);
  });

  test('LVNG_RATE_LIMIT_SCALE multiplies them, and a burst of 250 is served by a pool of two', async () => {
    const scaled = await serverForTest(
      { LVNG_RATE_LIMIT_SCALE: '3', LVNG_POOL_SIZE: '2' },
      server.database,
    );
    const owner = await newOwner(scaled);
    const answers = await atOnce(250, (index) => owner.post('/workspaces', { name: `W${index}` }));
    expect(statusesOf(answers)).toEqual(Array(250).fill(201));
    expect(windowOf(await owner.get('/me'))).toEqual([300, 48]);
  });
});

describe('by key', () => {
  test("its plan's minute, or its own when that is lower, and a 429 is not counted as use", async () => {
    const owner = await newOwner(server);
    const [usual, slow] = [
      await newKey(owner, { rate_limit_per_minute: 500 }),
      await newKey(owner, { rate_limit_per_minute: 3 }),
    ];
    expect(windowOf(await usual.get('/me'))).toEqual([60, 59]);
    expect(await served(slow, '/me', 9)).toBe(3);

    const { plan, limits } = await usual.read('/rate-limits');
    expect(plan).toBe('free');
    expect(limits.filter(({ name }) => name === 'key').map(({ limit }) => limit)).toEqual([
      60, 500, 5000,
    ]);
    expect(limits[0]).toMatchObject({ name: 'general', used: 8, remaining: 92 });
    expect((await owner.read(`/developer/api-keys/${slow.id}/usage`)).total_requests).toBe(3);
  });

  test('a lowered limit holds from the next request', async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner);
    await key.read('/me');
    await owner.ok('PATCH', `/api-keys/${key.id}`, { rate_limit_per_minute: 1 });
    expect((await key.get('/me')).status).toBe(429);
  });

  test.each(['hour', 'day'])(
    "its plan's %s, which the operator sets and a restart does not reset",
    async (span) => {
      const first = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' }, server.database);
      const owner = await newOwner(first);
      await server.database.query(`
      insert into lvng_private.plans (name, per_${span}) values ('${span}', 5);
      update lvng.customers set plan = '${span}' where id = '${owner.customerId}'`);
      const key = await newKey(owner);
      await awayFromEndOf(span);

      expect(await served(key, '/me', 3)).toBe(3);
      await first.stop();
      expect(await served(key.on(server), '/me', 6)).toBe(2);
      const refused = await key.on(server).get('/me');
      expect(windowOf(refused)).toEqual([5, 0]);
      expect(refused.headers.get('x-ratelimit-reset')).toMatch(
        span === 'day' ? /T00:00:00.000Z/ : /:00:00.000Z/,
      );

      await server.database.query(
        `update lvng.customers set plan = 'enterprise' where id = '${owner.customerId}'`,
      );
      advanceClock(1000);
      expect((await key.on(server).get('/me')).status).toBe(200);
    },
  );
});

describe('by address', () => {
  const from = (client: Client, forwarded: string) => client.with({ 'x-forwarded-for': forwarded });

  test('clients behind one proxy are counted apart, by the hop that is trusted', async () => {
    expect(await served(from(server.anonymous, '203.0.113.1'), '~/health', 61)).toBe(60);
    expect(
      (await from(server.anonymous, '198.51.100.7, 203.0.113.1').get('~/capabilities')).status,
    ).toBe(429);
    expect((await from(server.anonymous, '203.0.113.2').get('~/health')).status).toBe(200);
    for (const probe of ['~/healthz', '~/readyz', '~/version']) {
      expect((await from(server.anonymous, '203.0.113.1').get(probe)).status).toBe(200);
    }
  });

  test('an IPv6 client is its /64', async () => {
    await from(server.anonymous, '2001:db8:0:1::1').get('~/health');
    expect(windowOf(await from(server.anonymous, '2001:db8:0:1:ffff::2').get('~/health'))).toEqual([
      60, 58,
    ]);
    expect(windowOf(await from(server.anonymous, '2001:db8:0:2::1').get('~/health'))).toEqual([
      60, 59,
    ]);
  });

  test('with no trusted proxy, X-Forwarded-For is not believed', async () => {
    const direct = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' }, server.database);
    const answers = await atOnce(61, (index) =>
      from(direct.anonymous, `203.0.113.${index}`).get('~/health'),
    );
    expect(statusesOf(answers).slice(-2)).toEqual([200, 429]);
  });

  test('bad credentials get 30 a minute, and valid ones from there still work', async () => {
    const owner = await newOwner(server);
    const answers = await atOnce(32, () =>
      from(bearer(server, `lvng_sk_live_${'0'.repeat(32)}`), '203.0.113.50').get('/me'),
    );
    expect(statusesOf(answers)).toEqual([...Array(30).fill(401), 429, 429]);
    expect((await from(owner, '203.0.113.50').get('/me')).status).toBe(200);
    expect((await from(await newKey(owner), '203.0.113.50').get('/me')).status).toBe(200);
  });
});

test("a key's own limit is not scaled, and a good credential that is turned away is no bad one", async () => {
  const scaled = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1.3' }, server.database);
  const owner = await newOwner(scaled);
  expect(await served(await newKey(owner, { rate_limit_per_minute: 3 }), '/me', 9)).toBe(3);

  const elsewhere = owner.with({ 'x-customer-id': owner.id });
  expect(statusesOf(await atOnce(131, () => elsewhere.get('/me'))).slice(-2)).toEqual([403, 429]);
  expect((await bearer(scaled, 'wrong').get('/me')).status).toBe(401);
  expect((await owner.get('/me')).status).toBe(200);
});
