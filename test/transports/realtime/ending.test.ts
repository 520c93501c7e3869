// Whatever ends the right to read ends the delivery, through both transports, at once.
import { describe, expect, test } from 'vitest';
import { atOnce, type Client } from '../../support/client.ts';
import { advanceClock, stopClock } from '../../support/clock.ts';
import {
  newConversation,
  newKey,
  newOwner,
  newTeam,
  newUser,
  nowInSeconds,
} from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { connect, graphqlSocket } from '../../support/sockets.ts';

const server = await serverForFile();
const other = await serverForFile({}, server.database);

const TRANSPORTS = {
  async 'Socket.io'(client: Client, id: string) {
    const reader = await connect(client.on(other));
    await reader.join(id, 0);
    const raw = reader.socket.io.engine.transport['ws'];
    return {
      contents: () => reader.named('message.created').map(({ content }) => content),
      hasEnded: () => reader.named('error').length > 0 || !reader.socket.connected,
      raw: () => raw,
    };
  },
  async 'graphql-ws'(client: Client, id: string) {
    const socket = graphqlSocket(client.on(other));
    const run = socket.follow(id, 0);
    await run.awaitResults(1);
    return {
      contents: () => run.events().flatMap(({ data }) => data.content ?? []),
      hasEnded: () => run.failure !== undefined,
      raw: () => socket.state.raw,
    };
  },
};

async function scene() {
  const team = await newTeam(server);
  const { id } = await newConversation(team.owner, [team.member, team.admin]);
  const say = (content: string) => team.owner.create('/messages', { channel_id: id, content });
  return { ...team, id, say, key: await newKey(team.member) };
}
type Scene = Awaited<ReturnType<typeof scene>>;

const ENDINGS: Record<string, (scene: Scene) => Promise<unknown>> = {
  'the key is revoked': ({ member, key }) => member.ok('DELETE', `/api-keys/${key.id}`),
  'the key is rotated': ({ member, key }) => member.create(`/api-keys/${key.id}/rotate`),
  'the key loses its scope': ({ member, key }) =>
    member.ok('PATCH', `/api-keys/${key.id}`, { scopes: ['write'] }),
  'the key is confined': ({ member, key }) =>
    member.ok('PATCH', `/api-keys/${key.id}`, { workspace_id: member.workspaceId }),
  'the key is tied to another address': ({ member, key }) =>
    member.ok('PATCH', `/api-keys/${key.id}`, { allowed_ips: ['203.0.113.1'] }),
  'the key expires, with no notice': ({ key }) =>
    server.database.query(`
      alter table lvng.api_keys disable trigger user;
      update lvng.api_keys set expires_at = now() where id = '${key.id}';
      alter table lvng.api_keys enable trigger user`),
  'the member leaves the conversation': ({ owner, member, id }) =>
    owner.ok('DELETE', `/conversations/${id}/members/${member.id}`),
  'the member is removed from the customer': ({ owner, member }) =>
    owner.ok('DELETE', `/members/${member.id}`),
};

describe.each(Object.entries(TRANSPORTS))('%s', (_name, open) => {
  async function expectOnlyBefore(
    reader: Awaited<ReturnType<typeof open>>,
    { say }: Scene,
    ending: () => unknown,
  ) {
    await say('Before');
    await eventually(() => expect(reader.contents()).toEqual(['Before']));
    await ending();
    await say('After');
    await eventually(() => expect(reader.hasEnded()).toBe(true));
    expect(reader.contents()).toEqual(['Before']);
  }

  test.each(Object.entries(ENDINGS))('nothing more is delivered once %s', async (_what, end) => {
    const given = await scene();
    await expectOnlyBefore(await open(given.key, given.id), given, () => end(given));
  });

  test('nor once the token expires', async () => {
    const given = await scene();
    const brief = await newUser(server, { sub: given.member.id, exp: nowInSeconds() + 600 });
    await expectOnlyBefore(await open(brief, given.id), given, () => advanceClock(601_000));
  });

  test('a quiet connection is ended too, by a removal or a deletion', async () => {
    const { owner, admin, member, id } = await scene();
    const [removed, left] = [await open(member, id), await open(admin, id)];
    await owner.ok('DELETE', `/members/${member.id}`);
    await eventually(() => expect(removed.hasEnded()).toBe(true));
    expect(left.hasEnded()).toBe(false);
    await owner.ok('DELETE', `/conversations/${id}`);
    await eventually(() => expect(left.hasEnded()).toBe(true));
  });

  test('a change that leaves the right in place loses nothing', async () => {
    const { owner, member, key, id, say } = await scene();
    const readers = [await open(key, id), await open(member, id)];
    const host = await newOwner(server);
    const changes = [
      () => member.ok('PATCH', `/api-keys/${key.id}`, { name: 'Renamed' }),
      () => owner.ok('PATCH', `/members/${member.id}`, { role: 'admin' }),
      async () => member.create(`/invitations/${(await host.create('/invitations')).token}/accept`),
    ];
    for (const [index, change] of changes.entries()) await Promise.all([change(), say(`${index}`)]);
    await say('3');
    for (const reader of readers)
      await eventually(() => expect(reader.contents()).toEqual(['0', '1', '2', '3']));
  });

  async function flood({ owner, id }: Scene) {
    const message = { channel_id: id, content: 'x', metadata: { text: 'x'.repeat(250_000) } };
    for (let round = 0; round < 20; round++)
      await atOnce(5, () => owner.create('/messages', message));
  }

  test('a client that lags gets everything once it reads again', async () => {
    const given = await scene();
    const reader = await open(given.member, given.id);
    stopClock();
    reader.raw().pause();
    await flood(given);
    reader.raw().resume();
    await eventually(() => expect(reader.contents()).toHaveLength(100));
  });

  test('a client that does not read is dropped, having been sent a bounded part', async () => {
    const given = await scene();
    const [stuck, healthy] = [
      await open(given.member, given.id),
      await open(given.admin, given.id),
    ];
    const drops = () => other.log.filter((line) => line.includes('does not read')).length;
    const before = drops();
    stuck.raw().pause();
    await flood(given);
    await eventually(() => expect(healthy.contents()).toHaveLength(100));
    await eventually(() => (advanceClock(1000), expect(drops()).toBe(before + 1)));

    stuck.raw().resume();
    await eventually(() => expect(stuck.hasEnded()).toBe(true));
    expect(stuck.contents().length).toBeLessThan(100);
    expect(healthy.hasEnded()).toBe(false);
  });
});

test('a token that expires ends a socket on which nothing happens', async () => {
  stopClock();
  const reader = await connect(await newUser(server, { exp: nowInSeconds() + 3 }));
  await reader.awaitEnd();
  expect(reader.named('error')).toMatchObject([{ code: 'UNAUTHORIZED' }]);
});

test('a server that stops hangs up in a way that makes clients come back', async () => {
  const stopping = await serverForTest({}, server.database);
  const owner = await newOwner(stopping);
  const { socket } = await connect(owner);
  const graphql = graphqlSocket(owner);
  await graphql.follow((await owner.create('/channels', { name: 'a' })).id, 0).awaitResults(1);
  const reason = new Promise((resolve) => socket.once('disconnect', resolve));
  await stopping.stop();
  expect(await reason).toBe('transport close');
  await eventually(() => expect(graphql.state.closedWith).toBe(1013));
});
