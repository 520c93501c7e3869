import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { hookedChannel } from './scene.ts';

const server = await serverForFile();
const endpoint = { url: `${server.url}/unused`, events: ['workflow.failed'] };

describe('saving one', () => {
  test('its secret is shown once, and is in no table and no log as text', async () => {
    const owner = (await newOwner(server)).with({ 'idempotency-key': 'one' });
    const { secret, ...made } = await owner.create('/developer/webhooks', endpoint);
    expect(secret).toMatch(/^whsec_[A-Za-z0-9+/]{43}=$/);
    expect(await owner.create('/developer/webhooks', endpoint)).toEqual({ ...made, secret: null });
    expect(await owner.read('/developer/webhooks')).toEqual([made]);

    const stored = await server.database.query(`
      select encode(secret, 'escape') from lvng_private.webhook_secrets
      union all select body from lvng_private.idempotent_answers union all select changes::text from lvng.audit_entries`);
    expect(JSON.stringify([stored, server.log])).not.toContain(secret.slice(6, 30));
  });

  test.each([
    [{ url: 'ftp://127.0.0.1/' }, 'url'],
    [{ url: 'hooks' }, 'url'],
    [{ url: 'http://user:password@127.0.0.1/' }, 'url'],
    [{ events: [] }, 'events'],
    [{ events: ['message.craeted'] }, 'events.0'],
    [{ secret: 'short' }, 'secret'],
  ])('%j is refused', async (fields, field) => {
    const { body } = await (
      await newOwner(server)
    ).post('/developer/webhooks', { ...endpoint, ...fields });
    expect(body).toMatchObject({ code: 'VALIDATION_ERROR', details: [{ field }] });
  });

  test('a customer has 25 at most', async () => {
    const owner = await newOwner(server);
    expect(
      statusesOf(await atOnce(27, () => owner.post('/developer/webhooks', endpoint))).slice(-3),
    ).toEqual([201, 409, 409]);
  });

  test('a key subscribes only to events that it may read, also by taking one over', async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner, {
      scopes: ['webhooks:write', 'webhooks:read', 'workflows:read'],
    });
    const { path, say, awaitDelivery } = await hookedChannel(owner);
    await key.create('/developer/webhooks', endpoint);
    for (const refused of [
      await key.post('/developer/webhooks', { ...endpoint, events: ['*'] }),
      await key.patch(path, { url: endpoint.url }),
    ]) {
      expect(refused.body).toMatchObject({
        code: 'INSUFFICIENT_SCOPE',
        message: expect.stringContaining('conversations:read'),
      });
    }
    expect(await owner.read('/developer/webhooks')).toHaveLength(2);

    await say('Not for the key');
    await awaitDelivery({ status: 'succeeded' });
    expect(await key.read(`${path}/deliveries`)).toMatchObject([{ payload: null }]);
  });
});

describe('a refused address', () => {
  test('is a 400 that names the setting, and one saved earlier is not connected to', async () => {
    const guarded = await serverForTest({ LVNG_OUTBOUND_ALLOW: '' });
    const lenient = await serverForTest({}, guarded.database);
    const owner = await newOwner(lenient);
    const { receiver, path, channel } = await hookedChannel(owner);
    await lenient.stop();

    const admin = owner.on(guarded);
    for (const host of [
      '127.0.0.1',
      'localhost',
      'a.localhost',
      '2130706433',
      '0x7f.1',
      '[::ffff:127.0.0.1]',
    ]) {
      const url = `http://${host}:${receiver.port}/`;
      for (const { body } of [
        await admin.post('/developer/webhooks', { ...endpoint, url }),
        await admin.patch(path, { url }),
      ]) {
        expect(body).toMatchObject({
          details: [{ field: 'url', message: expect.stringContaining('LVNG_OUTBOUND_ALLOW') }],
        });
      }
    }
    await admin.create('/messages', { channel_id: channel.id, content: 'x' });
    await eventually(async () =>
      expect((await admin.read(`${path}/deliveries`))[0].error).toContain('LVNG_OUTBOUND_ALLOW'),
    );
    expect(receiver.requests).toEqual([]);
  });
});

describe('who it acts as', () => {
  test("a private conversation's events come only while that one is in it, and only they see those deliveries", async () => {
    const { owner, admin, member } = await newTeam(server);
    const { receiver, path, say } = await hookedChannel(admin);
    const [theirs, without] = [
      await newConversation(member, [admin]),
      await newConversation(member, [owner]),
    ];
    await member.create('/messages', { channel_id: without.id, content: 'Never' });
    await member.create('/messages', { channel_id: theirs.id, content: 'Private' });
    await receiver.awaitRequests(1);
    await say('Public');
    await receiver.awaitRequests(2);

    const [, hidden] = await admin.read(`${path}/deliveries`);
    expect(receiver.bodies().map(({ data }) => data.content)).toEqual(['Private', 'Public']);
    expect((await owner.get(`${path}/deliveries`)).body).toMatchObject({
      data: [{ payload: { data: { content: 'Public' } } }],
      pagination: { total: 1 },
    });
    expect((await owner.post(`${path}/deliveries/${hidden.id}/retry`)).status).toBe(404);

    await member.ok('DELETE', `/conversations/${theirs.id}/members/${admin.id}`);
    await admin.create(`${path}/deliveries/${hidden.id}/retry`);
    await eventually(async () =>
      expect((await admin.read(`${path}/deliveries`))[1]).toMatchObject({
        status: 'failed',
        payload: null,
      }),
    );
    expect(receiver.requests).toHaveLength(2);
  });

  test('whoever saves it takes it over, and inherits no private delivery', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { receiver, path, say } = await hookedChannel(admin);
    receiver.answer = answering(503, { 'retry-after': '3600' });
    await member.create('/messages', {
      channel_id: (await newConversation(member, [admin])).id,
      content: 'Private',
    });
    await say('Public');
    await eventually(async () =>
      expect(await admin.read(`${path}/deliveries`)).toMatchObject([
        { attempts: 1 },
        { attempts: 1 },
      ]),
    );

    receiver.answer = answering(200);
    expect((await owner.ok('PATCH', path, { url: `${receiver.url}/mine` })).actor_id).toBe(
      owner.id,
    );
    const [waiting, stopped] = await admin.read(`${path}/deliveries`);
    expect([waiting.status, stopped.status]).toEqual(['pending', 'failed']);
    expect((await admin.post(`${path}/deliveries/${stopped.id}/retry`)).status).toBe(409);
    await owner.create(`${path}/deliveries/${waiting.id}/retry`);
    expect((await receiver.awaitRequests(3))[2]).toMatchObject({
      url: '/mine',
      text: expect.stringContaining('Public'),
    });
  });

  test.each(['removed', 'demoted', 'expired'])(
    'when that one is %s, its work fails and says why',
    async (fate) => {
      const { owner, admin } = await newTeam(server);
      const actor =
        fate === 'expired' ? await newKey(owner, { kind: 'service', scopes: ['admin'] }) : admin;
      const { receiver, path, say, awaitDelivery } = await hookedChannel(actor);
      receiver.answer = answering(500, { 'retry-after': '3600' });
      await say('x');
      const { id } = await awaitDelivery({ attempts: 1 });

      if (fate === 'removed') await owner.ok('DELETE', `/members/${admin.id}`);
      if (fate === 'demoted') await owner.ok('PATCH', `/members/${admin.id}`, { role: 'member' });
      if (fate === 'expired') {
        await server.database.query('update lvng.api_keys set expires_at = now() where id = $1', [
          actor.id,
        ]);
        await owner.create(`${path}/deliveries/${id}/retry`);
      }
      const why = expect.stringContaining('no longer an admin');
      await eventually(async () =>
        expect(await owner.read(`${path}/deliveries`)).toMatchObject([
          { status: 'failed', error: why },
        ]),
      );
      expect(await owner.read(path)).toMatchObject({ enabled: false, disabled_reason: why });
      expect(receiver.requests).toHaveLength(1);
    },
  );
});
