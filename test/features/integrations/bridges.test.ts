import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { bearer, newKey, newOwner } from '../../support/people.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { integrate, mapFirstChannel } from './scene.ts';

const server = await serverForFile();
const message = { channel_id: 'room', message_id: 1, author: 'Grace', content: 'héllo' };

async function bridged(on: { url: string } = server) {
  const owner = await newOwner(on);
  const { id, path } = await integrate(owner, 'discord');
  const { api_key: key } = await owner.create(`${path}/api-key`);
  const bridge = bearer(on, key);
  return { owner, id, path, key, bridge, ingest: (body) => bridge.post('~/v2/ingest', body) };
}

test('a key is shown once, works on ingest alone, and ends at once when replaced or revoked', async () => {
  const { owner, path, key, bridge, ingest } = await bridged();
  expect(key).toMatch(/^lvng_plat_[0-9a-f]{48}$/);
  expect((await owner.read(path)).api_key).toBe('***');
  expect((await server.anonymous.post(`/ingest?api_key=${key}`, {})).status).toBe(200);
  expect((await bridge.get('/me')).status).toBe(401);
  for (const other of [server.anonymous, owner, await newKey(owner)]) {
    expect((await other.post('~/v2/ingest', {})).status).toBe(401);
  }

  const replace = () => owner.with({ 'idempotency-key': 'k' }).create(`${path}/api-key`);
  const next = server.anonymous.with({ 'x-api-key': (await replace()).api_key });
  expect((await replace()).api_key).toBeNull();
  expect([(await ingest({})).status, (await next.post('/ingest', {})).status]).toEqual([401, 200]);
  await owner.ok('DELETE', `${path}/api-key`);
  expect((await next.post('/ingest', {})).status).toBe(401);
  expect(await owner.read(path)).toMatchObject({ api_key: null, api_key_created_at: null });
  expect(server.log.join()).not.toContain(key);
});

test("a bridge's channel appears for mapping, and then its messages arrive once", async () => {
  const { owner, path, ingest } = await bridged();
  const resultOf = async (fields) => (await ingest({ ...message, ...fields })).body.data.result;
  expect(await resultOf({})).toBe('not_synced');
  const { messages, contents } = await mapFirstChannel(owner, path);
  expect((await atOnce<string>(3, () => resultOf({}))).sort()).toEqual([
    'created',
    'duplicate',
    'duplicate',
  ]);
  await resultOf({ message_id: '2', parent_message_id: '1' });
  await resultOf({ edited: true, content: 'new' });
  const [root, reply] = await messages();
  expect([root.metadata.author, reply.parent_message_id]).toEqual(['Grace', root.id]);
  await resultOf({ message_id: 2, deleted: true });

  for (const bad of [{ author: undefined }, { content: 'x'.repeat(40_001) }, { content: '\0' }]) {
    expect((await ingest({ ...message, message_id: 3, ...bad })).status).toBe(400);
  }
  expect(statusesOf([await ingest(''), await ingest('{')])).toEqual([400, 400]);
  await owner.ok('PATCH', path, { enabled: false });
  expect((await ingest({ ...message, message_id: 3 })).status).toBe(409);
  expect(await contents()).toEqual(['new']);
});

test('other JSON becomes one event, with long integers intact', async () => {
  const { owner, id, bridge } = await bridged();
  const receiver = await newReceiver();
  await owner.create('/developer/webhooks', { url: receiver.url, events: ['ingest.received'] });
  const post = (body) => bridge.with({ 'idempotency-key': 'k' }).post('~/v2/ingest', body);
  const answers = await atOnce(3, () => post('\uFEFF{"order": 1234567890123456789}'));
  expect((await post({ order: 1 })).status).toBe(409);
  await receiver.awaitRequests(1);
  const [event] = receiver.bodies();
  expect(event.data).toMatchObject({
    integration_id: id,
    payload: { order: '1234567890123456789' },
  });
  expect(answers.map(({ body }) => body.data.event_id)).toEqual(Array(3).fill(event.id));
});

test('a post is verified on its bytes, with the newest webhook secret and a recent time', async () => {
  const { owner, path, ingest } = await bridged();
  await ingest(message);
  const { contents } = await mapFirstChannel(owner, path);
  const rotate = async () => (await owner.create(`${path}/webhook-secret`)).webhook_secret;
  const [old, secret] = [await rotate(), await rotate()];
  const body = JSON.stringify(message, null, 5);
  const post = (key: string, at = new Date()) =>
    server.anonymous
      .with({
        'webhook-id': 'one',
        'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
        'webhook-signature': `v1,AAAA ${new Webhook(key).sign('one', at, body)}`,
      })
      .post(`${path}/events`, body);
  const stale = new Date(Date.now() - 400_000);
  expect(statusesOf([await post(old), await post(secret, stale)])).toEqual([401, 401]);
  expect((await post(secret)).body.data.result).toBe('created');
  expect(await contents()).toEqual(['héllo']);
});

test('each integration has its own limit, and so have bad keys', async () => {
  const limited = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '0.05' });
  const [one, other] = [await bridged(limited), await bridged(limited)];
  expect(statusesOf(await atOnce(61, () => one.ingest({}))).slice(-2)).toEqual([200, 429]);
  const guess = () => bearer(limited, 'lvng_plat_0').post('~/v2/ingest', {});
  expect(statusesOf(await atOnce(3, guess))).toEqual([401, 401, 429]);
  expect((await other.ingest({})).status).toBe(200);
});
