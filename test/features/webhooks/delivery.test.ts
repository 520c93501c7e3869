import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test, vi } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { hookedChannel } from './scene.ts';

const server = await serverForFile();
const hexSignature = (secret: string, text: string) =>
  createHmac('sha256', secret).update(text).digest('hex');

describe('signatures', () => {
  test('both verify on the bytes received, and on the body parsed and written again', async () => {
    const { receiver, hook, say, awaitDelivery } = await hookedChannel(await newOwner(server));
    const sent = await say('  Grüße,\t世界 😀\u2028 "x" ', { 10: 1.5e-7, b: 1e21, 2: null });
    const [{ text, headers }] = await receiver.awaitRequests(1);

    const body = new Webhook(hook.secret).verify(text, headers);
    expect(body).toEqual({
      id: headers['webhook-id'],
      event: 'message.created',
      timestamp: expect.stringMatching(/\.\d{3}Z$/),
      data: { ...sent, sender_id: sent.user_id, event_cursor: 2 },
    });
    expect(Object.keys(body)).toEqual(['id', 'event', 'timestamp', 'data']);
    expect(JSON.stringify(body)).toBe(text);
    expect(headers['x-lvng-signature']).toBe(hexSignature(hook.secret, text));
    expect(await awaitDelivery({ status: 'succeeded' })).toMatchObject({
      attempts: 1,
      response_status: 200,
      payload: body,
    });
  });

  test("a secret of one's own signs as its text", async () => {
    const { receiver, hook, say } = await hookedChannel(await newOwner(server), {
      secret: 'my own secret',
    });
    await say('x');
    const [{ text, headers }] = await receiver.awaitRequests(1);
    expect(headers['x-lvng-signature']).toBe(hexSignature(hook.secret, text));
    expect(new Webhook('my own secret', { format: 'raw' }).verify(text, headers)).toHaveProperty(
      'event',
    );
  });

  test('after a rotation both secrets verify, until the overlap ends', async () => {
    const owner = await newOwner(server);
    const { receiver, hook, path } = await hookedChannel(owner);
    const verifiedBy = async (...secrets: string[]) => {
      const count = receiver.requests.length;
      await owner.create(`${path}/test`);
      const { text, headers } = (await receiver.awaitRequests(count + 1))[count];
      const verifies = (secret: string) => {
        try {
          return new Webhook(secret).verify(text, headers)['event'] === 'webhook.test';
        } catch {
          return false;
        }
      };
      expect(headers['x-lvng-signature']).toBe(hexSignature(secrets.at(-1), text));
      return secrets.map(verifies);
    };
    const second = await owner.create(`${path}/rotate-secret`);
    expect(await verifiedBy(hook.secret, second.secret)).toEqual([true, true]);
    const [{ text, headers }] = receiver.requests;
    expect(headers['x-lvng-signature-previous']).toBe(hexSignature(hook.secret, text));

    const third = await owner.create(`${path}/rotate-secret`, { grace_seconds: 0 });
    expect(await verifiedBy(hook.secret, second.secret, third.secret)).toEqual([
      false,
      false,
      true,
    ]);
  });
});

describe('retries', () => {
  const secondsToNext = ({ next_attempt_at, attempt_log }) => {
    const { at, duration_ms } = attempt_log.at(-1);
    return (Date.parse(next_attempt_at) - Date.parse(at) - duration_ms) / 1000;
  };
  /** A retry gets no answer, so what the first attempt left can still be read. */
  const onlyFirst = (answer) => vi.fn(holding).mockImplementationOnce(answer);
  const skipTheWait = (id: string) =>
    server.database.query(`
      update lvng.webhook_deliveries set next_attempt_at = now() where webhook_id = '${id}' and status = 'pending';
      update graphile_worker._private_jobs set run_at = now() where payload #>> '{input,webhook_id}' = '${id}';
      notify "jobs:insert"`);

  test('they follow the schedule under one id, and a day of failure disables the endpoint', async () => {
    const owner = await newOwner(server);
    const { receiver, hook, path, say, awaitDelivery } = await hookedChannel(owner);
    const fail = async (index: number) =>
      answering(500)((await receiver.awaitRequests(index + 1))[index]);
    receiver.answer = holding;
    await say('x');
    for (const [index, seconds] of [5, 60, 300, 1800, 7200, 86_400].entries()) {
      await fail(index);
      const waited = secondsToNext(await awaitDelivery({ attempts: index + 1, status: 'pending' }));
      expect(waited).toBeGreaterThanOrEqual(seconds - 0.01);
      expect(waited).toBeLessThan(seconds * 2);
      await skipTheWait(hook.id);
    }
    await fail(6);
    expect(await awaitDelivery({ status: 'failed' })).toMatchObject({
      attempts: 7,
      error: 'The receiver answered 500',
      next_attempt_at: null,
    });
    expect(
      new Set(receiver.requests.map(({ headers, text }) => headers['webhook-id'] + text)).size,
    ).toBe(1);
    expect(await owner.read(path)).toMatchObject({
      enabled: false,
      disabled_reason: expect.stringContaining('over a day'),
    });
  });

  test('retries by hand use up none of the schedule, and never disable the endpoint', async () => {
    const owner = await newOwner(server);
    const { receiver, hook, path, say, awaitDelivery } = await hookedChannel(owner);
    // A long wait keeps the schedule's own retries from coming in between.
    receiver.answer = answering(500, { 'retry-after': '100' });
    await say('x');
    let delivery = await awaitDelivery({ attempts: 1 });
    const retryByHand = async () => {
      await owner.create(`${path}/deliveries/${delivery.id}/retry`);
      delivery = await awaitDelivery({ attempts: delivery.attempts + 1 });
    };
    for (let count = 0; count < 7; count++) await retryByHand();
    expect([delivery.status, (await owner.read(path)).enabled]).toEqual(['pending', true]);

    for (const seconds of [100, 300, 1800, 7200, 86_400]) {
      await skipTheWait(hook.id);
      delivery = await awaitDelivery({ attempts: delivery.attempts + 1 });
      expect(secondsToNext(delivery) / seconds).toBeCloseTo(1, 0);
    }
    await retryByHand();
    expect([delivery.status, (await owner.read(path)).enabled]).toEqual(['pending', true]);
  });

  test('the first comes by itself, and carries nothing that was deleted meanwhile', async () => {
    const owner = await newOwner(server);
    const { receiver, say, awaitDelivery } = await hookedChannel(owner);
    receiver.answer = holding;
    const { id } = await say('regret');
    const [first] = await receiver.awaitRequests(1);
    await owner.ok('DELETE', `/messages/${id}`);
    first.response.destroy();
    await awaitDelivery({ attempts: 1, error: expect.stringContaining('closed') });
    answering(204)((await receiver.awaitRequests(2))[1]);
    expect(JSON.stringify(await awaitDelivery({ status: 'succeeded', attempts: 2 }))).not.toContain(
      'regret',
    );
    expect(receiver.requests[1].text).not.toContain('regret');
  });

  test.each([
    ['600', 600],
    [new Date(Date.now() + 7_200_000).toUTCString(), 6000],
    ['99999999999', 86_400],
    ['nonsense', 5],
  ])('Retry-After: %s', async (header, seconds) => {
    const { receiver, say, awaitDelivery } = await hookedChannel(await newOwner(server));
    receiver.answer = onlyFirst(answering(429, { 'retry-after': header }));
    await say('x');
    const waited = secondsToNext(await awaitDelivery({ attempts: 1 }));
    expect(waited).toBeGreaterThanOrEqual(seconds - 0.01);
    expect(waited).toBeLessThan(seconds * 2);
  });

  test('a redirect is a failure, and is not followed', async () => {
    const { receiver, say, awaitDelivery } = await hookedChannel(await newOwner(server));
    receiver.answer = onlyFirst(answering(307, { location: '/moved' }));
    await say('x');
    await awaitDelivery({ attempts: 1, status: 'pending', response_status: 307 });
    expect(receiver.requests.map(({ url }) => url)).not.toContain('/moved');
  });

  test('410 disables it; once it is enabled again, a manual retry delivers', async () => {
    const owner = await newOwner(server);
    const { receiver, path, say, awaitDelivery } = await hookedChannel(owner);
    receiver.answer = answering(410);
    await say('Missed');
    const { id } = await awaitDelivery({ status: 'failed', attempts: 1 });
    expect(await owner.read(path)).toMatchObject({
      enabled: false,
      disabled_reason: 'The receiver answered 410 Gone',
    });
    await say('Not queued');
    expect([
      (await owner.post(`${path}/deliveries/${id}/retry`)).status,
      (await owner.post(`${path}/test`)).status,
    ]).toEqual([409, 409]);

    receiver.answer = answering(200);
    expect(await owner.ok('PATCH', path, { enabled: true })).toMatchObject({
      disabled_reason: null,
    });
    await owner.create(`${path}/deliveries/${id}/retry`);
    expect((await awaitDelivery({ id, status: 'succeeded' })).attempt_log).toMatchObject([
      { response_status: 410 },
      { response_status: 200 },
    ]);
    expect(receiver.requests[1].text).toBe(receiver.requests[0].text);
  });
});

describe('many at once', () => {
  test("one conversation's events arrive once each, in order", async () => {
    const { receiver, say } = await hookedChannel(await newOwner(server));
    await atOnce(60, (index) => say(`${index}`));
    await receiver.awaitRequests(60);
    expect(receiver.bodies().map(({ data }) => data.number)).toEqual(
      Array.from({ length: 60 }, (_, index) => index + 1),
    );
  });

  test('a receiver that does not answer gets four requests, and delays no one else', async () => {
    const owner = await newOwner(server);
    const [slow, quick] = [await newReceiver(holding), await newReceiver()];
    for (const { url } of [slow, quick])
      await owner.create('/developer/webhooks', { url, events: ['message.*'] });
    const channels = await atOnce(10, (index) => owner.create('/channels', { name: `${index}` }));
    for (let round = 0; round < 6; round++) {
      await atOnce(100, (index) =>
        owner.create('/messages', { channel_id: channels[index % 10].id, content: 'x' }),
      );
    }
    await quick.awaitRequests(600);
    expect(slow.requests.filter(({ response }) => !response.closed).length).toBeLessThanOrEqual(4);
    expect(slow.requests.length).toBeLessThan(20);

    slow.answer = answering(200);
    for (const request of slow.requests) request.response.end();
    await eventually(() => expect(new Set(slow.bodies().map(({ id }) => id)).size).toBe(600));
  });
});
