import { beforeEach, describe, expect, test } from 'vitest';
import { awayFromEndOf } from '../support/clock.ts';
import { atOnce } from '../support/client.ts';
import { PROGRAMS } from '../support/installed.ts';
import { newKey, newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { startRedis } from '../support/programs.ts';
import { serverForTest } from '../support/server.ts';

async function twoServers(REDIS_URL: string, LVNG_REDIS_TIMEOUT_MS = '60000') {
  const settings = { REDIS_URL, LVNG_REDIS_TIMEOUT_MS, LVNG_RATE_LIMIT_SCALE: '1' };
  const one = await serverForTest(settings);
  const servers = [one, await serverForTest(settings, one.database)];
  const owner = await newOwner(one);
  return {
    one,
    servers,
    owner,
    /** How many of that many requests, sent to both at once, get through. The rest must get 429. */
    admitted: async (key, count: number) => {
      const answers = await atOnce(count, (index) => key.on(servers[index % 2]).get('/workspaces'));
      expect(answers.filter(({ status }) => status !== 200 && status !== 429)).toEqual([]);
      return answers.filter(({ status }) => status === 200).length;
    },
    limitedKey: () => newKey(owner, { kind: 'service', rate_limit_per_minute: 20 }),
    awaitLogged: (text: string) =>
      eventually(() => servers.forEach(({ log }) => expect(log.join()).toContain(text))),
  };
}

beforeEach(() => awayFromEndOf('day'));

describe.skipIf(!PROGRAMS['redis-server'])('with Redis', () => {
  test('a limit of a minute is exact across servers, and refused requests count nowhere', async () => {
    const { admitted, limitedKey, one } = await twoServers((await startRedis()).url);
    const key = await limitedKey();
    expect(await admitted(key, 150)).toBe(20);
    await one.database.query('update lvng.api_keys set rate_limit_per_minute = 50');
    const { limits } = await eventually(() => key.read('/rate-limits'));
    const used = limits
      .filter(({ name }) => ['general', 'key'].includes(name))
      .map((each) => each.used);
    expect(used).toEqual([21, 21, 21, 21]);
  });

  test('so is a limit of a day, also after Redis has lost its data', async () => {
    const redis = await startRedis();
    const { admitted, owner, one, servers, awaitLogged } = await twoServers(redis.url);
    await one.database.query("update lvng_private.plans set per_day = 30 where name = 'free'");
    const key = await newKey(owner);
    expect(await admitted(key, 10)).toBe(10);
    const saved = () => one.database.query('select sum(requests)::int from lvng.api_key_usage');
    await eventually(async () => expect(await saved()).toEqual([{ sum: 10 }]));
    await redis.kill();
    await redis.start();
    await awaitLogged('Redis answers again');
    // A changed key is looked up anew, which tells each server what Postgres has counted.
    await owner.ok('PATCH', `/api-keys/${key.id}`, { name: 'Renamed' });
    for (const server of servers) await key.on(server).read('/workspaces');
    expect(await admitted(key, 60)).toBe(18);
  });

  test('while it is down each server counts for itself, and then they share again', async () => {
    const redis = await startRedis();
    const { admitted, limitedKey, owner, awaitLogged } = await twoServers(redis.url);
    const key = await limitedKey();
    expect(await admitted(key, 10)).toBe(10);
    await redis.kill();
    expect(await admitted(key, 100)).toBe(30);
    expect((await owner.get('~/readyz')).status).toBe(200);
    await redis.start();
    await awaitLogged('Redis answers again');
    expect(await admitted(await limitedKey(), 100)).toBe(20);
  });

  test('requests go on when it hangs', async () => {
    const redis = await startRedis();
    const { admitted, limitedKey, awaitLogged } = await twoServers(redis.url, '1000');
    const key = await limitedKey();
    redis.signal('SIGSTOP');
    expect(await admitted(key, 10)).toBe(10);
    await awaitLogged('Redis is out of reach');
  });

  test('a server starts while it is down, and its password reaches no log', async () => {
    const redis = await startRedis();
    await redis.kill();
    const { one, admitted, limitedKey } = await twoServers(
      redis.url.replace('//', '//:open-sesame@'),
    );
    expect(await admitted(await limitedKey(), 100)).toBe(40);
    expect(one.log.join()).not.toContain('open-sesame');
  });
});
