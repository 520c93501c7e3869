import { describe, expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { dataOf, graphql, mutate, refusalOf } from '../../support/graphql.ts';
import { bearer, newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const { owner, member } = await newTeam(server);
const conversation = await newConversation(owner, [member]);
const keyWith = (...scopes: string[]) => newKey(member, { scopes });
const newWorkspace = { workspace: { name: 'New' } };

test("a missing or bad credential gets REST's 401", async () => {
  for (const client of [server.anonymous, bearer(server, `lvng_sk_live_${'0'.repeat(32)}`)]) {
    const { status, body } = await graphql(client, '{ __typename }');
    const rest = await client.get('/me');
    expect(status).toBe(401);
    expect(body).toEqual({ ...rest.body, request_id: body.request_id });
  }
});

test.for([
  '{ workspaces { totalCount } }',
  '{ me { id } }',
  '{ __typename }',
  '{ __schema { types { name } } }',
  '{ noSuchField }',
  '{',
  '{ auditEntries { totalCount } }',
  'mutation { __typename }',
  'mutation { createWorkspace(input: { workspace: { name: "A" } }) { __typename } }',
  'mutation { createWorkspace(input: { workspace: { name: "" } }) { __typename } }',
])('a key that was just revoked gets 401 for %s', async (query) => {
  const key = await keyWith('read', 'write');
  await dataOf(key, '{ __typename }');
  await server.database.query('update lvng.api_keys set revoked_at = now() where id = $1', [
    key.id,
  ]);
  expect((await graphql(key, query)).status).toBe(401);
});

test('a change of scopes counts at once, in both directions', async () => {
  const key = await newKey(owner, { scopes: ['members:read'] });
  const codes = async () => (await graphql(key, '{ workspaces { totalCount } }')).codes;
  expect(await codes()).toEqual(['INSUFFICIENT_SCOPE']);
  await owner.ok('PATCH', `/api-keys/${key.id}`, { scopes: ['read'] });
  expect(await codes()).toEqual([]);
  await owner.ok('PATCH', `/api-keys/${key.id}`, { scopes: ['members:read'] });
  expect(await codes()).toEqual(['INSUFFICIENT_SCOPE']);
});

describe("reading a type takes its feature's scope", async () => {
  const key = await keyWith('conversations:read');
  const author = (fields: string) => `conversations { nodes { createdByUser { ${fields} } } }`;

  test('and names take any', async () => {
    const data = await dataOf(key, `{ customer { id } ${author('id displayName')} }`);
    expect(data.conversations.nodes[0].createdByUser.id).toBe(owner.id);
  });

  test.for([
    ['{ workspaces { totalCount } }', 'workspaces:read'],
    [`{ ${author('membership { email }')} }`, 'members:read'],
    [`{ ${author('...F')} } fragment F on User { m: membership { __typename } }`, 'members:read'],
    ['{ auditEntries { totalCount } }', 'admin'],
  ])('in %s', async ([query, scope]) => {
    expect(await refusalOf(key, query)).toMatchObject({
      code: 'INSUFFICIENT_SCOPE',
      message: `This key lacks the scope ${scope}`,
    });
  });

  test('unless the field is skipped', async () => {
    const query =
      'query ($all: Boolean!) { customer { id } workspaces @include(if: $all) { totalCount } }';
    expect(await dataOf(key, query, { all: false })).toEqual({
      customer: { id: owner.customerId },
    });
    expect((await refusalOf(key, query, { all: true })).code).toBe('INSUFFICIENT_SCOPE');
  });
});

test('keys are for sessions, and the audit log and invitations for admins', async () => {
  const adminKey = await newKey(owner, { scopes: ['admin'] });
  for (const [client, query] of [
    [adminKey, '{ apiKeys { totalCount } }'],
    [adminKey, '{ workspaces { nodes { apiKeys { totalCount } } } }'],
    [adminKey, 'mutation { createApiKey(input: { apiKey: { name: "A" } }) { key } }'],
    [member, '{ auditEntries { totalCount } }'],
    [member, '{ invitations { totalCount } }'],
  ] as const) {
    expect((await refusalOf(client, query)).code, query).toBe('FORBIDDEN');
  }
  expect((await dataOf(adminKey, '{ invitations { totalCount } }')).invitations.totalCount).toBe(2);
});

test('a confined key reaches its workspace, and nothing that has none', async () => {
  const { id } = await owner.create('/workspaces', { name: 'Confined' });
  const key = await newKey(owner, { workspace_id: id });
  expect(await dataOf(key, '{ me { workspaceId } workspaces { nodes { id } } }')).toEqual({
    me: { workspaceId: id },
    workspaces: { nodes: [{ id }] },
  });
  const channel = await owner.create('/channels', { name: 'Own', workspace_id: id });
  await owner.create('/channels', { name: 'Elsewhere' });
  expect(await dataOf(key, '{ conversations { nodes { id } } }')).toEqual({
    conversations: { nodes: [{ id: channel.id }] },
  });
  for (const list of ['memberships', 'users', 'webhooks']) {
    expect((await refusalOf(key, `{ ${list} { totalCount } }`)).code).toBe('FORBIDDEN');
  }
  expect((await mutate(key, 'createWorkspace', newWorkspace)).codes).toEqual(['FORBIDDEN']);
});

test('a key that only reads cannot mutate, and one that only writes gets just its row', async () => {
  const [reader, writer] = [await keyWith('read'), await keyWith('write')];
  const input = { message: { conversationId: conversation.id, content: 'Hello' } };
  const send = (client: Client, fields: string) =>
    mutate(client, 'createMessage', input, `message { ${fields} }`);

  expect((await send(reader, 'id')).codes).toEqual(['INSUFFICIENT_SCOPE']);
  for (const fields of ['conversation { name }', 'parentMessage { content }', 'user { id }']) {
    expect((await send(writer, fields)).codes).toEqual(['INSUFFICIENT_SCOPE']);
  }
  expect((await refusalOf(writer, '{ __typename }')).code).toBe('INSUFFICIENT_SCOPE');
  expect((await send(writer, 'number content')).payload).toEqual({
    message: { number: 1, content: 'Hello' },
  });
});

test("a key's address list holds", async () => {
  const key = await newKey(owner, { allowed_ips: ['203.0.113.7'] });
  expect((await graphql(key, '{ __typename }')).status).toBe(403);
});

test('a cookie from another site may query, and may not mutate', async () => {
  const session = Buffer.from(JSON.stringify({ access_token: owner.token })).toString('base64url');
  const from = (origin: string) =>
    new Client(server.url, { cookie: `sb-project-auth-token=base64-${session}`, origin });
  const elsewhere = from('https://elsewhere.example');
  expect(await dataOf(elsewhere, '{ me { id } }')).toEqual({ me: { id: owner.id } });
  expect((await mutate(elsewhere, 'createWorkspace', newWorkspace)).status).toBe(401);
  expect((await mutate(from(server.url), 'createWorkspace', newWorkspace)).payload).not.toBeNull();
});

describe('each field of a mutation counts', () => {
  const aliased = (count: number, field: string) =>
    `mutation { ${Array.from({ length: count }, (_, n) => `m${n}: ${field} { __typename }`).join(' ')} }`;
  const usedBy = async (client: Client) => {
    const { limits } = await client.read('/rate-limits');
    return Object.fromEntries(limits.map(({ name, used }) => [name, used]));
  };

  test('against the group of its REST route, and all or none run', async () => {
    const limited = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' });
    const team = await newTeam(limited);
    const { id } = await newConversation(team.owner, [team.member]);
    const post = `createMessage(input: { message: { conversationId: "${id}", content: "Hi" } })`;

    const accepted = await graphql(team.member, aliased(58, post));
    expect([accepted.codes, accepted.headers.get('x-ratelimit-remaining')]).toEqual([[], '2']);
    const refused = await graphql(team.member, aliased(3, post));
    expect([refused.status, refused.body.code]).toEqual([429, 'RATE_LIMIT_EXCEEDED']);
    expect(await usedBy(team.member)).toMatchObject({ messages: 58, graphql: 59 });
    expect((await team.owner.get(`/conversations/${id}/messages`)).body.pagination.total).toBe(58);
  });

  test("against the key's own limit", async () => {
    const limited = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' });
    const key = await newKey(await newOwner(limited), { rate_limit_per_minute: 5 });
    const create = 'createWorkspace(input: { workspace: { name: "A" } })';
    expect((await graphql(key, aliased(5, create))).codes).toEqual([]);
    expect((await graphql(key, '{ __typename }')).status).toBe(429);
  });
});
