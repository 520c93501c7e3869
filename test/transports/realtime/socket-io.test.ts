import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { advanceClock } from '../../support/clock.ts';
import { mutate } from '../../support/graphql.ts';
import { bearer, newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { connect } from '../../support/sockets.ts';

const server = await serverForFile();

async function scene() {
  const team = await newTeam(server);
  const { id } = await newConversation(team.owner, [team.member]);
  const say = (content: string) => team.owner.create('/messages', { channel_id: id, content });
  return { ...team, id, say };
}

describe('connecting', () => {
  test.each([['websocket'], ['polling'], ['polling', 'websocket']])(
    'over %s, a token or a key is greeted',
    async (...transports) => {
      const owner = await newOwner(server);
      for (const client of [owner, await newKey(owner)]) {
        const { socket, named } = await connect(client, { transports });
        expect(named('connected')).toMatchObject([
          {
            socketId: socket.id,
            userId: owner.id,
            organizationId: owner.customerId,
            timestamp: expect.stringMatching(/Z$/),
          },
        ]);
      }
    },
  );

  test('a key may come by header or query, and is not logged', async () => {
    const { secret } = await newKey(await newOwner(server));
    for (const options of [
      { extraHeaders: { 'x-api-key': secret } },
      { query: { api_key: secret } },
    ]) {
      expect((await connect(server.anonymous, options)).socket.connected).toBe(true);
    }
    expect(server.log.join()).not.toContain(secret);
  });

  test('a cookie counts only from a trusted origin', async () => {
    const cookie = `sb-127-auth-token=${JSON.stringify({ access_token: (await newOwner(server)).token })}`;
    const from = (origin: string) =>
      connect(server.anonymous, { extraHeaders: { cookie, origin } });
    expect((await from(server.url)).socket.connected).toBe(true);
    await expect(from('https://elsewhere.example')).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  });

  test('no credential, a bad one, and a key from the wrong address are refused', async () => {
    for (const client of [server.anonymous, bearer(server, 'wrong')]) {
      await expect(connect(client)).rejects.toMatchObject({
        code: 'UNAUTHORIZED',
        message: 'Invalid credentials',
      });
    }
    const key = await newKey(await newOwner(server), { allowed_ips: ['203.0.113.1'] });
    await expect(
      connect(key, { extraHeaders: { 'x-forwarded-for': '203.0.113.1' } }),
    ).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });
});

describe('events', () => {
  test('each change arrives with its row, whether it came by REST or by GraphQL', async () => {
    const { owner, admin, member, id, say } = await scene();
    const reader = await connect(member);
    const { event_cursor: start } = await reader.join(`conv_${id}`);

    const sent = await say('é'.repeat(20_000));
    const [created] = await reader.awaitNamed('message.created');
    expect(created).toEqual({
      ...sent,
      channel_id: null,
      sender_id: owner.id,
      event_cursor: start + 1,
      name: 'message.created',
    });
    await mutate(owner, 'updateMessage', { id: sent.id, patch: { content: 'Edited' } });
    expect(await reader.awaitNamed('message.updated')).toMatchObject([
      { id: sent.id, content: 'Edited' },
    ]);

    await owner.ok('DELETE', `/messages/${sent.id}`);
    await owner.create(`/conversations/${id}/members`, { member_id: admin.id });
    await owner.ok('DELETE', `/members/${admin.id}`);
    await reader.awaitNamed('member.left');
    expect(reader.events().slice(2)).toEqual([
      {
        name: 'message.deleted',
        id: sent.id,
        conversation_id: id,
        channel_id: null,
        user_id: owner.id,
        sender_id: owner.id,
        event_cursor: start + 3,
      },
      expect.objectContaining({
        name: 'member.joined',
        user_id: admin.id,
        role: 'member',
        event_cursor: start + 4,
      }),
      expect.objectContaining({ name: 'member.left', user_id: admin.id, event_cursor: start + 5 }),
    ]);
  });

  test('a change that is refused makes no event, and leaves no gap', async () => {
    const { owner, member, id, say } = await scene();
    const reader = await connect(member);
    const { event_cursor: start } = await reader.join(id);
    expect(
      (
        await owner.post('/messages', {
          channel_id: id,
          content: 'x',
          parent_message_id: randomUUID(),
        })
      ).status,
    ).toBe(404);
    await say('Kept');
    expect(await reader.awaitNamed('message.created')).toMatchObject([
      { content: 'Kept', event_cursor: start + 1 },
    ]);
  });

  test('a public channel is joined by anyone, joining twice is once, and leaving ends it', async () => {
    const { owner, member, id, say } = await scene();
    const channel = await owner.create('/channels', { name: 'general' });
    const reader = await connect(member);
    for (const _ of [1, 2])
      expect(await reader.emit('channel:join', { channelId: channel.id })).toMatchObject({
        success: true,
      });
    await owner.create('/messages', { channel_id: channel.id, content: 'One' });
    await reader.awaitNamed('message.created');

    await reader.emit('channel:leave', { channelId: channel.id });
    await reader.join(id);
    await owner.create('/messages', { channel_id: channel.id, content: 'Two' });
    await say('Three');
    expect(await reader.awaitNamed('message.created', 2)).toMatchObject([
      { content: 'One', channel_id: channel.id },
      { content: 'Three' },
    ]);
  });
});

describe('replay', () => {
  test('what came after the cursor comes first, and never with deleted content', async () => {
    const { owner, member, id, say } = await scene();
    const { event_cursor: start } = await (await connect(member)).join(id);
    const regretted = await say('regret');
    await owner.ok('PATCH', `/messages/${regretted.id}`, { content: 'regret more' });
    for (let count = 0; count < 230; count++) await say(`${count}`);
    await owner.ok('DELETE', `/messages/${regretted.id}`);

    const reader = await connect(member);
    await reader.emit('conversation:join', { conversationId: id, after: `${start}` });
    await say('Live');
    await reader.awaitNamed('message.created', 232);
    expect(reader.events().map(({ event_cursor }) => event_cursor - start)).toEqual(
      Array.from({ length: 234 }, (_, index) => index + 1),
    );
    expect(reader.events()[0]).toMatchObject({ id: regretted.id, deleted: true });
    expect(JSON.stringify(reader.events())).not.toContain('regret');
  });

  test('a cursor older than the log gets a clear answer, and the newest still works', async () => {
    const { member, id, say } = await scene();
    await say('Old');
    await server.database.query(
      `update lvng.events set created_at = now() - interval '8 days' where stream_id = '${id}'; select lvng_private.sweep()`,
    );
    const reader = await connect(member);
    const { event_cursor: head } = await reader.join(id);
    const after = (cursor: unknown) =>
      reader.emit('conversation:join', { conversationId: id, after: cursor });

    expect(await after(head - 1)).toMatchObject({
      success: false,
      code: 'CURSOR_EXPIRED',
      message: expect.stringContaining('7 days'),
    });
    for (const cursor of [head + 1, -1, 1.5, 'soon', {}])
      expect((await after(cursor)).details).toMatchObject([{ field: 'after' }]);
    expect(await after(head)).toMatchObject({ success: true });
  });
});

describe('typing and presence', () => {
  test('they cross servers, and a user is online while any of their sockets is', async () => {
    const { owner, member, id } = await scene();
    const second = await serverForTest({}, server.database);
    const watcher = await connect(owner);
    expect((await watcher.join(id)).online).toEqual([owner.id]);

    const [there, here] = [await connect(member.on(second)), await connect(member)];
    await there.join(id);
    expect(await watcher.awaitNamed('presence')).toMatchObject([
      { conversationId: id, userId: member.id, status: 'online' },
    ]);
    expect(await there.awaitNamed('presence')).toMatchObject([
      { userId: owner.id, status: 'online' },
    ]);
    expect((await here.join(id)).online).toEqual([owner.id, member.id]);

    await here.emit('conversation:leave', { conversationId: id });
    await there.emit('typing', { conversationId: id, userId: owner.id });
    expect(await watcher.awaitNamed('typing')).toEqual([
      { name: 'typing', conversationId: id, userId: member.id, isTyping: true },
    ]);
    expect([watcher.named('presence').length, there.named('typing'), here.named('typing')]).toEqual(
      [1, [], []],
    );

    await second.stop();
    expect((await watcher.awaitNamed('presence', 2))[1]).toMatchObject({
      userId: member.id,
      status: 'offline',
    });
  });

  test('typing takes a join, and a key that may write', async () => {
    const { member, id } = await scene();
    expect((await (await connect(member)).emit('typing', { conversationId: id })).code).toBe(
      'NOT_FOUND',
    );
    const reader = await connect(await newKey(member, { scopes: ['read'] }));
    await reader.join(id);
    expect((await reader.emit('typing', { conversationId: id })).code).toBe('INSUFFICIENT_SCOPE');
  });
});

describe('what a client sends', () => {
  test('past the throttle it gets the documented error, until the window ends', async () => {
    const { member, id } = await scene();
    const strict = await serverForTest(
      { SOCKET_RATE_LIMIT_MAX: '3', SOCKET_RATE_LIMIT_WINDOW: '30000' },
      server.database,
    );
    const reader = await connect(member.on(strict));
    for (let count = 0; count < 3; count++) await reader.join(id);
    reader.socket.emit('typing', { conversationId: id });
    expect(await reader.awaitNamed('error')).toMatchObject([
      { code: 'RATE_LIMIT_EXCEEDED', message: 'Too many events. Please wait.' },
    ]);
    advanceClock(30_000);
    await reader.join(id);
  });

  test('nonsense is refused, and the socket lives on', async () => {
    const { member, id } = await scene();
    const reader = await connect(member);
    for (const payload of [null, 7, 'text', [], {}, { conversationId: 7 }, Buffer.from('x')]) {
      expect((await reader.emit('conversation:join', payload)).code).toBe('VALIDATION_ERROR');
    }
    for (const name of ['nonsense', 'error', 'constructor'])
      expect((await reader.emit(name, {})).code).toBe('NOT_FOUND');
    expect((await reader.emit('conversation:join', { conversationId: 'a\0' })).code).toBe(
      'NOT_FOUND',
    );
    await reader.join(id);

    reader.socket.emit('typing', 'x'.repeat(70_000));
    await eventually(() => expect(reader.socket.connected).toBe(false));
  });
});
