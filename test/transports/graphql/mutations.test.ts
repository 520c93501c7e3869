import { describe, expect, test } from 'vitest';
import { atOnce, type Client } from '../../support/client.ts';
import { dataOf, graphql, mutate, refusalOf } from '../../support/graphql.ts';
import {
  bearer,
  newColleague,
  newConversation,
  newOwner,
  newTeam,
  newUser,
} from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

// With one connection, a field that waited for a second would hang.
const server = await serverForFile({ LVNG_POOL_SIZE: '1' });

async function change(client: Client, name: string, input: unknown, selection?: string) {
  const { payload, errors } = await mutate(client, name, input, selection);
  expect(errors).toEqual([]);
  return payload;
}

const namesOfWorkspaces = async (client: Client) =>
  (await client.read('/workspaces')).workspaces.slice(1).map(({ name }) => name);

test('a workspace is created, changed and deleted, and each is audited', async () => {
  const owner = await newOwner(server);
  const workspace = {
    name: 'Sales',
    slug: ' SALES-EU ',
    description: 'Europe',
    settings: { a: 1 },
  };
  const made = await change(
    owner,
    'createWorkspace',
    { workspace, clientMutationId: 'one' },
    'clientMutationId workspace { id slug customer { id } }',
  );
  const { id } = made.workspace;
  expect(made).toEqual({
    clientMutationId: 'one',
    workspace: { id, slug: 'sales-eu', customer: { id: owner.customerId } },
  });

  const fields = 'workspace { name description settings }';
  const changed = { workspace: { name: 'Sales', description: null, settings: { a: 1 } } };
  expect(
    await change(owner, 'updateWorkspace', { id, patch: { description: null } }, fields),
  ).toEqual(changed);
  expect(await change(owner, 'updateWorkspace', { id, patch: {} }, fields)).toEqual(changed);
  expect(await change(owner, 'deleteWorkspace', { id }, fields)).toEqual(changed);

  const log = await owner.read(`/audit-log?resource_id=${id}`);
  expect(log.map(({ action }) => action)).toEqual([
    'workspace.deleted',
    'workspace.updated',
    'workspace.created',
  ]);
});

test('a conversation is held from start to end', async () => {
  const { owner, admin, member } = await newTeam(server);
  const made = await change(
    owner,
    'createConversation',
    { conversation: { conversationType: 'GROUP', memberIds: [`usr_${member.id}`] } },
    'conversation { id members { totalCount } }',
  );
  const conversationId = made.conversation.id;
  expect(made.conversation.members).toEqual({ totalCount: 2 });

  const seat = { conversationId, userId: admin.id };
  const seated = { conversationMember: { role: 'member', user: { id: admin.id } } };
  const seatFields = 'conversationMember { role user { id } }';
  expect(await change(member, 'addConversationMember', seat, seatFields)).toEqual(seated);

  const { message } = await change(
    member,
    'createMessage',
    { message: { conversationId, content: 'Hello' } },
    'message { id number userId }',
  );
  expect(message).toMatchObject({ number: 1, userId: member.id });
  expect(
    await change(
      owner,
      'markMessagesRead',
      { conversationId, messageIds: [message.id] },
      'markedRead',
    ),
  ).toEqual({ markedRead: 1 });
  expect(
    await change(
      owner,
      'updateConversation',
      { id: conversationId, patch: { isArchived: true } },
      'conversation { isArchived unreadCount }',
    ),
  ).toEqual({ conversation: { isArchived: true, unreadCount: 0 } });

  expect(await change(owner, 'removeConversationMember', seat, seatFields)).toEqual(seated);
  const end = (client: Client) =>
    change(client, 'deleteConversation', { id: conversationId }, 'left deleted');
  expect(await end(member)).toEqual({ left: true, deleted: null });
  expect(await end(owner)).toEqual({ left: null, deleted: true });
  expect(await owner.read('/conversations')).toEqual([]);
});

test('a key is made, changed, rotated and revoked', async () => {
  const owner = await newOwner(server);
  const statusWith = async (key: string) => (await bearer(server, key).get('/me')).status;
  const first = await change(
    owner,
    'createApiKey',
    { apiKey: { name: 'CI', scopes: ['read'] } },
    'key apiKey { id }',
  );
  const { id } = first.apiKey;
  expect(await statusWith(first.key)).toBe(200);
  expect(
    await change(owner, 'updateApiKey', { id, patch: { name: 'CD' } }, 'apiKey { name scopes }'),
  ).toEqual({ apiKey: { name: 'CD', scopes: ['read'] } });

  const second = await change(owner, 'rotateApiKey', { id }, 'key apiKey { version }');
  expect([
    second.apiKey.version,
    await statusWith(first.key),
    await statusWith(second.key),
  ]).toEqual([2, 401, 200]);
  const revoked = await change(owner, 'revokeApiKey', { id }, 'apiKey { revokedAt }');
  expect(revoked.apiKey.revokedAt).toMatch(/Z$/);
  expect(await statusWith(second.key)).toBe(401);
  expect(server.log.join('')).not.toContain(first.key);
});

test('a colleague is invited, promoted and removed', async () => {
  const owner = await newOwner(server);
  const invite = () =>
    change(owner, 'createInvitation', { invitation: {} }, 'token inviteLink invitation { id }');
  const [kept, withdrawn] = [await invite(), await invite()];
  expect(kept.inviteLink).toContain(kept.token);
  await change(owner, 'deleteInvitation', { id: withdrawn.invitation.id });
  const user = await newUser(server);
  expect((await user.post(`/invitations/${withdrawn.token}/accept`)).status).toBe(404);
  await user.create(`/invitations/${kept.token}/accept`);

  const promoted = { membership: { role: 'admin' } };
  expect(
    await change(
      owner,
      'updateMembership',
      { userId: user.id, patch: { role: 'admin' } },
      'membership { role }',
    ),
  ).toEqual(promoted);
  expect(
    await change(user, 'updateMe', { patch: { displayName: 'Kim' } }, 'me { displayName }'),
  ).toEqual({ me: { displayName: 'Kim' } });
  expect(
    await change(owner, 'deleteMembership', { userId: user.id }, 'membership { role }'),
  ).toEqual(promoted);
  expect(await owner.read('/members')).toHaveLength(1);
});

describe('the rules of REST hold', async () => {
  const { owner, admin, member } = await newTeam(server);
  const { id: conversationId } = await newConversation(owner, [member], {
    conversation_type: 'direct',
  });
  const message = (fields: object) => ({
    message: { conversationId, content: 'Hello', ...fields },
  });
  const invalid = 'VALIDATION_ERROR';

  test.for([
    ['a blank name', owner, 'createWorkspace', { workspace: { name: ' ' } }, invalid],
    [
      'a null name',
      owner,
      'updateWorkspace',
      { id: owner.workspaceId, patch: { name: null } },
      invalid,
    ],
    [
      'settings that are no object',
      owner,
      'createWorkspace',
      { workspace: { name: 'A', settings: [] } },
      invalid,
    ],
    [
      'a taken slug',
      owner,
      'createWorkspace',
      { workspace: { name: 'A', slug: 'default' } },
      'ALREADY_EXISTS',
    ],
    [
      'deleting the default workspace',
      owner,
      'deleteWorkspace',
      { id: owner.workspaceId },
      'CONFLICT',
    ],
    [
      'a member changing a workspace',
      member,
      'updateWorkspace',
      { id: owner.workspaceId, patch: {} },
      'FORBIDDEN',
    ],
    ['a long message', owner, 'createMessage', message({ content: 'a'.repeat(40_001) }), invalid],
    ['another author', owner, 'createMessage', message({ userId: member.id }), invalid],
    [
      'a third in a direct conversation',
      owner,
      'addConversationMember',
      { conversationId, userId: admin.id },
      'CONFLICT',
    ],
    [
      'a member changing a conversation',
      member,
      'updateConversation',
      { id: conversationId, patch: {} },
      'FORBIDDEN',
    ],
    [
      'an admin making an owner',
      admin,
      'updateMembership',
      { userId: admin.id, patch: { role: 'owner' } },
      'FORBIDDEN',
    ],
    ['leaving no owner', owner, 'deleteMembership', { userId: owner.id }, 'CONFLICT'],
    [
      'an unknown scope',
      owner,
      'createApiKey',
      { apiKey: { name: 'A', scopes: ['root'] } },
      invalid,
    ],
  ] as const)('against %s', async ([, client, name, input, code]) => {
    expect((await mutate(client, name, input)).codes).toEqual([code]);
  });

  test('and a refusal names the field as GraphQL spells it', async () => {
    const { errors, headers } = await mutate(owner, 'createMessage', message({ messageType: ' ' }));
    expect(errors).toEqual([
      {
        message: 'messageType must not be blank',
        path: ['createMessage'],
        locations: [{ line: 1, column: 42 }],
        extensions: {
          code: invalid,
          details: [{ field: 'messageType', message: 'must not be blank' }],
          request_id: headers.get('x-request-id'),
        },
      },
    ]);
  });
});

const create = (name: string, selection = 'name') =>
  `createWorkspace(input: { workspace: { name: "${name}" } }) { workspace { ${selection} } }`;

test('fields run in turn, once each, and one that fails leaves the others saved', async () => {
  const owner = await newOwner(server);
  const { data, codes } = await graphql(
    owner,
    `mutation { a: ${create('A')} b: ${create(' ')} ...More ... @skip(if: true) { d: ${create('D')} } __typename }
     fragment More on Mutation { c: ${create('C')} a: ${create('A', 'slug')} }`,
  );
  expect(data).toEqual({
    a: { workspace: { name: 'A', slug: 'a' } },
    b: null,
    c: { workspace: { name: 'C' } },
    __typename: 'Mutation',
  });
  expect(codes).toEqual(['VALIDATION_ERROR']);
  expect(await namesOfWorkspaces(owner)).toEqual(['A', 'C']);
});

test('a field whose payload fails has changed nothing', async () => {
  const owner = await newOwner(server);
  const failing = 'apiKeys(condition: { createdAt: "0000-01-01" }) { totalCount }';
  const { data, codes } = await graphql(owner, `mutation { ${create('A', failing)} }`);
  expect([data, codes]).toEqual([{ createWorkspace: null }, ['VALIDATION_ERROR']]);
  expect(await namesOfWorkspaces(owner)).toEqual([]);
});

test('an admin who steps down gets that payload, and no later field runs as an admin', async () => {
  const owner = await newOwner(server);
  const admin = await newColleague(owner, 'admin');
  const { data, codes } = await graphql(
    admin,
    `mutation {
      updateMembership(input: { userId: "${admin.id}", patch: { role: "member" } }) { membership { role } }
      createInvitation(input: { invitation: {} }) { token }
    }`,
  );
  expect(data).toEqual({
    updateMembership: { membership: { role: 'member' } },
    createInvitation: null,
  });
  expect(codes).toEqual(['UNAUTHORIZED']);
});

test('literals obey the rules of a JSON body', async () => {
  const owner = await newOwner(server);
  const withSettings = (settings: string) =>
    `mutation ($n: JSON) { createWorkspace(input: { workspace: { name: "A", settings: { n: $n, a: ${settings} } } }) { workspace { settings } } }`;
  for (const [literal, cause] of [
    ['1234567890123456789', '2^53'],
    ['1e999', 'too large'],
    ['"\\u0000"', 'U+0000'],
    [`${'['.repeat(70)}${']'.repeat(70)}`, 'limit of 64'],
  ]) {
    expect((await refusalOf(owner, withSettings(literal))).message).toContain(cause);
  }
  const { createWorkspace } = await dataOf(owner, withSettings('[9007199254740991, 1.5, "x"]'), {
    n: 1,
  });
  expect(createWorkspace.workspace.settings).toEqual({ n: 1, a: [9007199254740991, 1.5, 'x'] });
});

describe('an Idempotency-Key', () => {
  test('makes each field happen once, also in a race', async () => {
    const owner = (await newOwner(server)).with({ 'idempotency-key': 'once' });
    const query = `mutation { a: ${create('A', 'id')} b: ${create('A', 'id')} }`;
    const answers = await atOnce(3, () => graphql(owner, query));
    expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
    expect(await namesOfWorkspaces(owner)).toEqual(['A', 'A']);
    expect((await graphql(owner, query)).headers.get('idempotent-replayed')).toBe('true');
    expect((await graphql(owner, `mutation { ${create('B')} }`)).codes).toEqual(['CONFLICT']);
  });

  test('replays no secret', async () => {
    const owner = (await newOwner(server)).with({ 'idempotency-key': 'once' });
    const send = () =>
      change(owner, 'createApiKey', { apiKey: { name: 'CI' } }, 'secret: key apiKey { id }');
    const first = await send();
    expect(first.secret).toMatch(/^lvng_sk_/);
    expect(await send()).toEqual({ ...first, secret: null });
  });
});
