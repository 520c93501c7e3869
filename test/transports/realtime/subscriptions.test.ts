import { expect, test } from 'vitest';
import { refusalOf } from '../../support/graphql.ts';
import { bearer, newConversation, newKey, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { graphqlSocket } from '../../support/sockets.ts';

const server = await serverForFile();
const { owner, member } = await newTeam(server);
const codeOf = async (run) => (await run.awaitFailure())[0].extensions.code;

test('each event is answered with what was selected, read as it is at that moment', async () => {
  const { id } = await newConversation(owner, [member]);
  const run = graphqlSocket(member).subscribe(
    `subscription ($id: UUID!) {
      conversationEvents(conversationId: $id, after: 0, names: ["message.*"]) {
        __typename name eventCursor conversationId message { ...text user { id } conversation { messageCount } }
      }
    }
    fragment text on Message { content }`,
    { id },
  );
  const sent = await owner.create('/messages', { channel_id: id, content: 'One' });
  await run.awaitResults(1);
  await owner.ok('PATCH', `/messages/${sent.id}`, { content: 'Two' });
  await run.awaitResults(2);
  await owner.ok('DELETE', `/messages/${sent.id}`);
  await run.awaitResults(3);

  const message = (content: string) => ({
    content,
    user: { id: owner.id },
    conversation: { messageCount: 1 },
  });
  const common = { __typename: 'ConversationEvent', conversationId: id };
  expect(run.events()).toEqual([
    { ...common, name: 'message.created', eventCursor: 3, message: message('One') },
    { ...common, name: 'message.updated', eventCursor: 4, message: message('Two') },
    { ...common, name: 'message.deleted', eventCursor: 5, message: null },
  ]);
});

test('with no cursor it begins with what happens next', async () => {
  const { id } = await newConversation(owner, [member]);
  const run = graphqlSocket(member).subscribe(
    `subscription { conversationEvents(conversationId: "${id}") { name data } }`,
  );
  await eventually(async () => {
    await owner.create('/messages', { channel_id: id, content: 'Now' });
    expect(run.events()[0]).toMatchObject({ name: 'message.created', data: { content: 'Now' } });
  });
});

test('the credential may be named in any usual way, and queries and mutations work too', async () => {
  const key = await newKey(member);
  const cookie = `sb-127-auth-token=${JSON.stringify({ access_token: member.token })}`;
  for (const [params, headers] of [
    [{ Authorization: `Bearer ${member.token}` }, {}],
    [{ headers: { 'x-api-key': key.secret } }, {}],
    [{}, key.headers],
    [{}, { cookie, origin: server.url }],
  ]) {
    const run = graphqlSocket(member, params, headers).subscribe('{ me { id } }');
    expect(await run.awaitResults(1)).toEqual([{ data: { me: { id: member.id } } }]);
  }
  const made = graphqlSocket(key).subscribe(
    'mutation { createWorkspace(input: { workspace: { name: "W" } }) { workspace { slug } } }',
  );
  expect(await made.awaitResults(1)).toEqual([
    { data: { createWorkspace: { workspace: { slug: 'w' } } } },
  ]);

  for (const socket of [
    graphqlSocket(bearer(server, 'wrong')),
    graphqlSocket(member, {}, { cookie, origin: 'https://elsewhere.example' }),
  ]) {
    expect(await socket.subscribe('{ me { id } }').awaitFailure()).toMatchObject({
      code: 4403,
      reason: 'Invalid credentials',
    });
  }
});

test('every type in it needs its scope, and a bad request is an error that leaves the socket open', async () => {
  const { id } = await newConversation(owner, [member]);
  const socket = graphqlSocket(await newKey(member, { scopes: ['conversations:read'] }));
  const good = socket.follow(id, 0);
  expect(await codeOf(socket.follow(id, 0, 'message { conversation { workspace { id } } }'))).toBe(
    'INSUFFICIENT_SCOPE',
  );
  expect(
    await codeOf(
      graphqlSocket(await newKey(member, { scopes: ['workspaces:read'] })).follow(id, 0),
    ),
  ).toBe('INSUFFICIENT_SCOPE');
  for (const run of [
    socket.follow(id, 99),
    socket.follow(id, -1),
    socket.follow(id, 0, 'nonsense'),
    socket.subscribe('subscription {'),
  ]) {
    expect(await codeOf(run)).toBe('VALIDATION_ERROR');
  }
  await server.database.query('delete from lvng.events where stream_id = $1 and number = 1', [id]);
  expect(await codeOf(socket.follow(id, 0))).toBe('CURSOR_EXPIRED');

  await owner.create('/messages', { channel_id: id, content: 'Still here' });
  expect(await good.awaitResults(3)).toHaveLength(3);
});

test('over HTTP, a subscription says what it takes', async () => {
  const { message } = await refusalOf(
    owner,
    `subscription { conversationEvents(conversationId: "${owner.id}") { name } }`,
  );
  expect(message).toContain('WebSocket');
});
