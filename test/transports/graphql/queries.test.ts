import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { dataOf, graphql, refusalOf } from '../../support/graphql.ts';
import { newColleague, newConversation, newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const colleague = await newColleague(owner);
const { id } = await newConversation(owner, [colleague], { name: 'Plans' });
for (let n = 1; n <= 105; n++) {
  await owner.create(`/conversations/${id}/messages`, { content: `Message ${n % 7}` });
}

const listOf = (args: string, selection: string) =>
  `{ conversation(id: "${id}") { messages${args && `(${args})`} { ${selection} } } }`;
const page = async (args: string, selection = 'nodes { number }') =>
  (await dataOf(owner, listOf(args, selection))).conversation.messages;
const numbers = async (args: string) => (await page(args)).nodes.map(({ number }) => number);
const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);

test('a row reads as it does in REST', async () => {
  const settings = { theme: 'dark', sizes: [1, 2.5, null] };
  const made = await owner.create('/workspaces', { name: 'Café "東京" \\ 🙂', settings });
  const { workspace } = await dataOf(
    owner,
    'query ($id: UUID!) { workspace(id: $id) { id name settings enabled description createdAt } }',
    { id: `ws_${made.id.toUpperCase()}` },
  );
  const { name, created_at: createdAt } = made;
  expect(workspace).toEqual({
    id: made.id,
    name,
    settings,
    enabled: true,
    description: null,
    createdAt,
  });
});

test('relations and computed fields have natural names', async () => {
  const { conversation, customer, me } = await dataOf(
    colleague,
    `{
      me { id role customers { id isDefault } }
      customer { id }
      conversation(id: "${id}") {
        unreadCount
        createdByUser { id }
        members { nodes { role user { id membership { email } } } }
        messages(first: 1) { nodes { user { id } conversation { name } parentMessage { id } } }
      }
    }`,
  );
  const { customerId } = owner;
  expect(me).toEqual({
    id: colleague.id,
    role: 'member',
    customers: [{ id: customerId, isDefault: true }],
  });
  expect(customer).toEqual({ id: customerId });
  expect(conversation).toEqual({
    unreadCount: 105,
    createdByUser: { id: owner.id },
    members: {
      nodes: [
        { role: 'admin', user: { id: owner.id, membership: { email: owner.email } } },
        { role: 'member', user: { id: colleague.id, membership: { email: colleague.email } } },
      ],
    },
    messages: {
      nodes: [{ user: { id: owner.id }, conversation: { name: 'Plans' }, parentMessage: null }],
    },
  });
});

test("a key's last use is as fresh as in REST", async () => {
  const key = await newKey(owner, { scopes: ['read'] });
  await key.read('/me');
  const { apiKey } = await dataOf(
    owner,
    `{ apiKey(id: "${key.id}") { scopes lastUsedAt usages { nodes { requests } } } }`,
  );
  const { last_used_at: lastUsedAt } = await owner.read(`/api-keys/${key.id}`);
  expect(lastUsedAt).not.toBeNull();
  expect(apiKey).toEqual({ scopes: ['read'], lastUsedAt, usages: { nodes: [{ requests: '1' }] } });
});

describe('a page', () => {
  test.for([
    ['', range(1, 100)],
    ['first: null, last: null, filter: null, condition: null, after: null', range(1, 100)],
    ['first: 1000', range(1, 100)],
    ['last: 1000', range(6, 105)],
    ['first: 0', []],
    ['last: 2', [104, 105]],
    ['offset: 103', [104, 105]],
    ['offset: 2147483647, first: 2147483647', []],
    ['first: 2, orderBy: NUMBER_DESC', [105, 104]],
  ] as const)('with (%s) has at most 100 rows', async ([args, expected]) => {
    expect(await numbers(args)).toEqual(expected);
  });

  test('is clamped at the root, and when its size is a variable', async () => {
    const query =
      'query ($n: Int) { messages(first: $n) { totalCount nodes { id } pageInfo { hasNextPage } } }';
    for (const variables of [{}, { n: null }, { n: 101 }]) {
      const { messages } = await dataOf(owner, query, variables);
      expect(messages).toMatchObject({ totalCount: 105, pageInfo: { hasNextPage: true } });
      expect(messages.nodes).toHaveLength(100);
    }
  });

  test('before a cursor, with no size, ends at that cursor', async () => {
    const { pageInfo } = await page('last: 1', 'pageInfo { startCursor }');
    expect(await numbers(`before: "${pageInfo.startCursor}"`)).toEqual(range(5, 104));
  });

  test.for([
    'CONTENT_ASC',
    'CREATED_AT_DESC',
    'USER_ID_ASC',
    'PARENT_MESSAGE_ID_DESC',
    'NUMBER_DESC',
    '[CONTENT_ASC, NUMBER_DESC]',
    '[NUMBER_ASC, PARENT_MESSAGE_ID_ASC]',
    '[NUMBER_DESC, PARENT_MESSAGE_ID_DESC]',
    '[]',
    'null',
  ])('ordered by %s, ties included, gives each row once', async (order) => {
    const seen: number[] = [];
    for (let after = null, more = true; more;) {
      const { nodes, pageInfo } = await page(
        `first: 16, orderBy: ${order}, after: ${JSON.stringify(after)}`,
        'nodes { number } pageInfo { hasNextPage endCursor }',
      );
      seen.push(...nodes.map(({ number }) => number));
      ({ endCursor: after, hasNextPage: more } = pageInfo);
    }
    expect(seen.sort((a, b) => a - b)).toEqual(range(1, 105));
  });

  test('ordered by number breaks ties among conversations, and has none to break within one', async () => {
    const author = await newOwner(server);
    for (const name of ['one', 'two']) {
      const channel = await author.create('/channels', { name });
      await author.create('/messages', { channel_id: channel.id, content: name });
    }
    const list = (after = null) =>
      `messages(first: 1, orderBy: NUMBER_ASC, after: ${JSON.stringify(after)}) { edges { cursor node { content } } }`;
    const [first] = (await dataOf(author, `{ ${list()} }`)).messages.edges;
    const [second] = (await dataOf(author, `{ ${list(first.cursor)} }`)).messages.edges;
    expect(new Set([first.node.content, second.node.content])).toEqual(new Set(['one', 'two']));

    const [{ cursor }] = (await page('first: 1', 'edges { cursor }')).edges;
    expect(JSON.parse(atob(cursor)).slice(1)).toEqual([1]);
  });
});

test.for([
  ['apiKeys', 'RATE_LIMIT_PER_MINUTE'],
  ['apiKeys', 'EXPIRES_AT'],
  ['platformIntegrations', 'CONNECTED'],
])('a walk of %s by %s, which some rows lack, gives each row once', async ([list, column]) => {
  const person = await newOwner(server);
  for (const platform of ['slack', 'discord', 'teams']) {
    const isSet = platform === 'slack';
    await newKey(person, isSet ? { rate_limit_per_minute: 5, expires_in_days: 1 } : {});
    await person.create('/platform-integrations', { workspace_id: person.workspaceId, platform });
  }
  await server.database.query(
    "update lvng.platform_integrations set connected = true where platform = 'slack'",
  );
  for (const direction of ['ASC', 'DESC']) {
    const seen = [];
    for (let after = null, more = true; more && seen.length < 9;) {
      const args = `first: 1, orderBy: ${column}_${direction}, after: ${JSON.stringify(after)}`;
      const { rows } = await dataOf(
        person,
        `{ rows: ${list}(${args}) { nodes { id } pageInfo { hasNextPage endCursor } } }`,
      );
      seen.push(...rows.nodes.map((node) => node.id));
      ({ endCursor: after, hasNextPage: more } = rows.pageInfo);
    }
    expect([seen.length, new Set(seen).size]).toEqual([3, 3]);
  }
});

test.for([
  ['condition: { content: "Message 3" }', 15],
  ['filter: { content: { includesInsensitive: "SAGE 3" }, number: { lessThan: 11 } }', 2],
  ['filter: { or: [{ number: { in: [1, 2] } }, { not: { number: { lessThan: 105 } } }] }', 3],
  ['filter: { content: { includes: "%" } }', 0],
  [`filter: { content: { equalTo: "'; drop table lvng.messages; --" } }`, 0],
  ['filter: { createdAt: { greaterThan: "2020-01-01" }, parentMessageId: { isNull: true } }', 105],
  ['filter: { createdAt: { lessThan: "2020-01-01t05:00:00+02:00" } }', 0],
  ['filter: { number: { in: [] } }', 0],
  ['filter: { content: {}, and: [] }', 105],
] as const)('(%s) matches %i rows', async ([args, totalCount]) => {
  expect(await page(args, 'totalCount')).toEqual({ totalCount });
});

const cursorOf = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString('base64');

test.for([
  ['first: -1', 'first must be 0 or more'],
  ['offset: -1', 'offset must be 0 or more'],
  ['offset: 99999999999', '32-bit'],
  ['first: 1, last: 1', 'last cannot be used with first'],
  ['after: "nonsense"', 'cursor'],
  [`after: "${cursorOf(['another order', 1])}"`, 'cursor'],
  [`before: "${cursorOf(['natural', -1])}"`, 'cursor'],
  ['condition: { userId: "nobody" }', 'UUID'],
  ['condition: { createdAt: "2026-02-30" }', 'a time such as'],
  ['condition: { createdAt: "0000-01-01" }', 'out of range'],
  ['condition: { content: "a\\u0000" }', 'U+0000'],
  ['filter: { content: null }', 'filter.content must not be null'],
  [
    'filter: { not: { content: { equalTo: null } } }',
    'filter.not.content.equalTo must not be null',
  ],
  [`filter: { number: { in: [${range(0, 1000).join()}] } }`, 'at most 1,000 items'],
  [`filter: { or: [${'{ number: { equalTo: 1 } }'.repeat(51)}] }`, 'at most 100 parts'],
  [`orderBy: [${'ID_ASC '.repeat(6)}]`, 'at most 5 items'],
])('bad arguments are refused: %#', async ([args, message]) => {
  const { errors, codes } = await graphql(owner, listOf(args, 'nodes { id }'));
  expect(codes).toEqual(['VALIDATION_ERROR']);
  expect(errors[0].message).toContain(message);
});

test('a null where a default stands in for a required value is refused', async () => {
  const query = `query ($id: UUID = "${id}") { conversation(id: $id) { id } }`;
  expect(await refusalOf(owner, query, { id: null })).toMatchObject({ code: 'VALIDATION_ERROR' });
});

test('no edited cursor gives anything but rows or a validation error', async () => {
  const { pageInfo } = await page('first: 1', 'pageInfo { endCursor }');
  const parts = JSON.parse(Buffer.from(pageInfo.endCursor, 'base64').toString());
  const edits = fc.asyncProperty(fc.nat(parts.length), fc.jsonValue(), async (place, value) => {
    const cursor = cursorOf(parts.toSpliced(place, 1, value));
    const { status, codes } = await graphql(owner, listOf(`after: "${cursor}"`, 'nodes { id }'));
    expect(status).toBe(200);
    expect(codes.filter((code) => code !== 'VALIDATION_ERROR')).toEqual([]);
  });
  await fc.assert(edits, { seed: 1, numRuns: 60 });
});

test('tenants who send one document at once each get their own rows', async () => {
  const people = await atOnce(4, () => newOwner(server));
  await atOnce(80, async (index) => {
    const person = people[index % 4];
    expect(await dataOf(person, '{ me { id } workspaces { nodes { id } } }')).toEqual({
      me: { id: person.id },
      workspaces: { nodes: [{ id: person.workspaceId }] },
    });
  });
});
