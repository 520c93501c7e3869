import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { dataOf, graphql, refusalOf } from '../../support/graphql.ts';
import { newColleague, newConversation, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const { id } = await newConversation(owner, [await newColleague(owner)]);

const times = (count: number, write: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => write(n)).join(' ');
const nested = (field: string, count: number, leaf: string) =>
  `${`${field} { `.repeat(count)}${leaf}${' }'.repeat(count)}`;
const ofDepth = (depth: number) =>
  `{ message(id: "${id}") { ${nested('parentMessage', depth - 2, 'id')} } }`;
const threeLists = (first: string) =>
  `conversations${first} { nodes { messages${first} { nodes { readReceipts${first} { nodes { readAt } } } } } }`;

test.for([
  ['ten levels', ofDepth(10)],
  [
    'two lists with no size',
    '{ conversations { edges { node { messages { nodes { id content user { id } } } } } } }',
  ],
  ['three small lists', `{ ${threeLists('(first: 20)')} }`],
  ['500 fields', `{ ${times(500, (n) => `a${n}: __typename`)} }`],
  [
    'the fullest introspection',
    getIntrospectionQuery({
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      schemaDescription: true,
      inputValueDeprecation: true,
    }),
  ],
  ['introspection beside data', '{ __type(name: "Message") { fields { name } } customer { id } }'],
])('%s may be asked for', async ([, query]) => {
  expect(await dataOf(owner, query)).toBeTruthy();
});

test.for([
  ['eleven levels', ofDepth(11), 'depth of the query is over the limit of 10'],
  [
    'eleven levels through fragments',
    `{ message(id: "${id}") { ...F0 } } ${times(9, (n) => `fragment F${n} on Message { parentMessage { ...F${n + 1} } }`)} fragment F9 on Message { id }`,
    'depth',
  ],
  ['three full lists', `{ ${threeLists('')} }`, 'cost of the query is over the limit of 250,000'],
  [
    'many aliases of two lists',
    `{ ${times(25, (n) => `a${n}: conversations { nodes { messages { nodes { id } } } }`)} }`,
    'cost',
  ],
  ['501 fields', `{ ${times(501, () => '__typename')} }`, 'fields is over the limit of 500'],
  [
    'fragments that double',
    `{ ...F0 } ${times(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)} fragment F40 on Query { __typename }`,
    'with fragments expanded',
  ],
  ['a fragment that holds itself', '{ ...F } fragment F on Query { ...F }', 'within itself'],
  ['one field many times', `{ ${times(51, () => 'users(first: 1) { totalCount }')} }`, 'same name'],
  [
    '5,001 tokens',
    `{ __typename ${times(2500, () => '@a')} }`,
    'tokens is over the limit of 5,000',
  ],
  ['a long document', `{ __typename } #${'a'.repeat(100_000)}`, 'limit of 100,000'],
  ['deep brackets', '{ a'.repeat(2000), 'nesting depth'],
  [
    'deep introspection',
    `{ __schema { types { ${nested('ofType', 18, 'name')} } } }`,
    'limit of 20',
  ],
  [
    'circular introspection',
    `{ __schema { types { ${nested('fields { type', 3, 'name')} } } } } } }`,
    'introspection depth',
  ],
  [
    'wide introspection',
    `{ __schema { types { fields { type { fields { args { ${times(100, (n) => `a${n}: name`)} } } } } } } }`,
    'cost',
  ],
  [
    'introspection through fragments that double',
    `{ __schema { ...F0 } } ${times(40, (n) => `fragment F${n} on __Schema { ...F${n + 1} ...F${n + 1} }`)} fragment F40 on __Schema { description }`,
    'with fragments expanded',
  ],
])('%s are refused', async ([, query, message]) => {
  expect(await refusalOf(owner, query)).toMatchObject({
    code: 'VALIDATION_ERROR',
    message: expect.stringContaining(message),
  });
});

test('the cost follows the variables of each request', async () => {
  const query = `query ($n: Int) { ${threeLists('(first: $n)')} }`;
  expect(await dataOf(owner, query, { n: 5 })).toBeTruthy();
  expect((await refusalOf(owner, query, { n: 100 })).message).toContain('cost');
});

test('a large variable cannot be multiplied', async () => {
  const query = `query ($text: String) { ${times(3, (n) => `a${n}: messages(condition: { content: $text }) { totalCount }`)} }`;
  const { message } = await refusalOf(owner, query, { text: 'a'.repeat(900_000) });
  expect(message).toContain('all arguments is over the limit of 2,000,000');
});

test('a few large rows cannot be multiplied into a huge answer', async () => {
  const metadata = { text: 'a'.repeat(250_000) };
  for (let n = 0; n < 16; n++)
    await owner.create(`/conversations/${id}/messages`, { content: 'Hi', metadata });
  expect((await dataOf(owner, '{ messages { nodes { metadata } } }')).messages.nodes).toHaveLength(
    16,
  );

  for (const fields of [
    times(20, (n) => `a${n}: metadata`),
    'conversation { messages { nodes { metadata } } }',
  ]) {
    const { codes, text } = await graphql(owner, `{ messages { nodes { ${fields} } } }`);
    expect(new Set(codes)).toEqual(new Set(['PAYLOAD_TOO_LARGE']));
    expect(text.length).toBeLessThan(20_000);
  }
});

test('short JSON that is large once parsed counts as large', async () => {
  const author = await newOwner(server);
  const path = `/conversations/${(await newConversation(author, [await newColleague(author)])).id}/messages`;
  const metadata = { list: Array.from({ length: 4900 }, () => ({})) };
  for (let n = 0; n < 70; n++) await author.create(path, { content: 'Hi', metadata });

  for (const list of [
    (page: string) => page,
    (page: string) => `conversations { nodes { ${page} } }`,
  ]) {
    const ask = (first: number) =>
      graphql(author, `{ ${list(`messages(first: ${first}) { nodes { metadata } }`)} }`);
    expect((await ask(50)).codes).toEqual([]);
    expect((await ask(70)).codes).toEqual(['PAYLOAD_TOO_LARGE']);
  }
});

test('a query has the same answer with an alias, which is written another way', async () => {
  const content = 'A "quote", a \\, a\nbreak, \u0007, \u2028 and 😀';
  const metadata = { content, list: [1.5, null, true] };
  const message = await owner.create(`/conversations/${id}/messages`, { content, metadata });
  const fields = `message(id: "${message.id}") { content metadata number createdAt editedAt user { id } }`;
  const plain = await graphql(owner, `{ ${fields} }`);
  expect(plain.data.message).toMatchObject({ content, metadata, editedAt: null });
  expect((await graphql(owner, `{ message: ${fields} }`)).data).toEqual(plain.data);
});
