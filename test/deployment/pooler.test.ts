import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { atOnce, statusesOf } from '../support/client.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { createDatabase } from '../support/database.ts';
import { PROGRAMS } from '../support/installed.ts';
import { newKey, newOwner } from '../support/people.ts';
import { eventually, runLvng, SERVING_SECRETS } from '../support/process.ts';
import { startPgBouncer } from '../support/programs.ts';
import { serverForTest } from '../support/server.ts';
import { connect } from '../support/sockets.ts';
import { http, newWorkflow, transform } from '../support/workflows.ts';
import { hookedChannel } from '../features/webhooks/scene.ts';

async function behindPooler() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const pooler = await startPgBouncer(database);
  // A setting that the server failed to make in each transaction would show in every time.
  await database.query(
    `alter database ${new URL(database.url).pathname.slice(1)} set timezone = 'Asia/Tokyo'`,
  );
  const start = (url = pooler.url) => serverForTest({ DATABASE_POOLER_URL: url }, database);
  return { database, pooler, start };
}

describe.skipIf(!PROGRAMS.pgbouncer)('through PgBouncer in transaction mode', () => {
  test('tenants who share three connections each get their own rows, by REST and GraphQL', async () => {
    const server = await (await behindPooler()).start();
    const tenants = await atOnce(6, async (index) => {
      const key = await newKey(await newOwner(server), { scopes: ['read', 'write'] });
      await newWorkflow(key, [transform('a', {})], { name: `Of ${index}` });
      return key;
    });
    // Often enough for a statement to earn a name, were names allowed.
    await atOnce(120, async (turn) => {
      const [key, own] = [tenants[turn % 6], [{ name: `Of ${turn % 6}` }]];
      expect(await key.read('/workflows')).toMatchObject(own);
      const { body } = await key.post('~/graphql', { query: '{ workflows { nodes { name } } }' });
      expect(body).toEqual({ data: { workflows: { nodes: own } } });
    });
  });

  test('runs, webhooks and sockets work, and times are in UTC', async () => {
    const { database, start } = await behindPooler();
    const owner = await newOwner(await start());
    const { channel, receiver, say } = await hookedChannel(owner);
    const listener = await connect(owner);
    await listener.join(channel.id);
    const message = await say('Hello');
    const [{ created_at }] = await database.query('select created_at from lvng.messages');
    expect(message.created_at).toBe(created_at.toISOString());
    await eventually(() => expect(listener.events()).toHaveLength(1));
    await receiver.awaitRequests(1);
    const workflow = await newWorkflow(owner, [http('call', receiver.url), transform('done', {})]);
    expect(await workflow.run()).toMatchObject({ status: 'completed' });
  });

  test('nothing is left on a connection for its next user', async () => {
    const { pooler, start } = await behindPooler();
    const owner = await newOwner(await start());
    await atOnce(30, () => owner.read('/workspaces'));
    const next = new pg.Client(pooler.url);
    await next.connect();
    onTestFinished(() => next.end());
    for (let turn = 0; turn < 6; turn++) {
      const { rows } = await next.query(`
        select (select count(*)::int from lvng.workspaces) as rows, current_setting('timezone') as zone,
          (select count(*)::int from pg_prepared_statements) as statements`);
      expect(rows).toEqual([{ rows: 0, zone: 'Asia/Tokyo', statements: 0 }]);
    }
  });

  test('while it is down the answer is 503, and the server recovers unaided', async () => {
    const { pooler, start } = await behindPooler();
    const owner = await newOwner(await start());
    await pooler.kill();
    expect((await owner.get('/workspaces')).status).toBe(503);
    expect((await owner.get('~/readyz')).status).toBe(503);
    await pooler.start();
    await eventually(() => owner.read('/workspaces'));
  });

  test("the owner's login, or a wrong password, stops the start with the fix", async () => {
    const { pooler, start } = await behindPooler();
    const wrong = Object.assign(new URL(pooler.url), { password: 'wrong' }).href;
    for (const url of [pooler.ownerUrl, wrong])
      await expect(start(url)).rejects.toThrow(
        /DATABASE_POOLER_URL must log in as lvng_request.*ALTER ROLE/,
      );
  });

  test('a pooler that leads to another database stops the start', async () => {
    const [{ start }, other] = await Promise.all([behindPooler(), behindPooler()]);
    await expect(start(other.pooler.url)).rejects.toThrow('leads to another database');
  });
});

describe.skipIf(!PROGRAMS.pgbouncer)('with PgBouncer in DATABASE_URL', () => {
  const NAMES_THE_FIX = /pooler in transaction mode.*direct URL.*DATABASE_POOLER_URL/s;

  async function poolerWith(settings: Record<string, string | number>) {
    const database = await createDatabase();
    onTestFinished(() => database.drop());
    return { database, url: (await startPgBouncer(database, settings)).ownerUrl };
  }

  test.each([
    ['reuses its latest connection', { server_round_robin: 0 }],
    ['rotates its connections', { min_pool_size: 2 }],
    ['has one connection', { default_pool_size: 1 }],
    ['resets each connection', { server_reset_query_always: 1 }],
  ])('no server starts on one in transaction mode that %s', async (_name, settings) => {
    const { database, url } = await poolerWith(settings);
    await expect(serverForTest({ DATABASE_URL: url }, database)).rejects.toThrow(NAMES_THE_FIX);
  });

  test('doctor and migrate refuse it too', async () => {
    const env = { ...SERVING_SECRETS, DATABASE_URL: (await poolerWith({})).url };
    for (const command of ['doctor', 'migrate']) {
      const { code, stdout, stderr } = await runLvng([command], { env });
      expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(NAMES_THE_FIX)]);
    }
  });

  test('one in session mode serves', async () => {
    const { database, url } = await poolerWith({ pool_mode: 'session', default_pool_size: 30 });
    const owner = await newOwner(await serverForTest({ DATABASE_URL: url }, database));
    expect((await owner.read('/workspaces')).count).toBe(1);
  });

  test('when it takes over under a running server, requests fail and none sees another tenant', async () => {
    const { database, url } = await poolerWith({ server_reset_query_always: 1 });
    const proxy = await databaseProxy(database.url);
    const server = await serverForTest({ DATABASE_URL: proxy.url }, database);
    const tenants = await atOnce(2, () => newOwner(server));
    proxy.redirect(url);
    proxy.cut();
    proxy.restore();
    const answers = await atOnce(20, (turn) => tenants[turn % 2].get('/workspaces'));
    expect(statusesOf(answers)).toEqual(Array(20).fill(503));
    await eventually(() => expect(server.log.join()).toContain('goes in DATABASE_POOLER_URL'));
  });
});
