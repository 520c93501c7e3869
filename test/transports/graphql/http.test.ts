import { auditServer } from 'graphql-http';
import { expect, test } from 'vitest';
import { graphql } from '../../support/graphql.ts';
import { newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const asJson = owner.with({ 'content-type': 'application/json' });
const QUERY = JSON.stringify({ query: '{ me { id } }' });

test('every audit of graphql-http passes', async () => {
  const results = await auditServer({
    url: `${server.url}/graphql`,
    fetchFn: (url: string, init: RequestInit = {}) =>
      fetch(url, { ...init, headers: { ...(init.headers as object), ...owner.headers } }),
  });
  expect(results.length).toBeGreaterThan(50);
  expect(
    results.filter(({ status }) => status !== 'ok').map(({ id, name }) => `${id} ${name}`),
  ).toEqual([]);
});

test('an answer has the headers and the log line of a REST call', async () => {
  const key = await newKey(owner);
  const query = encodeURIComponent('{ me { id } }');
  const { body, headers } = await server.anonymous.get(
    `~/graphql/?query=${query}&api_key=${key.secret}`,
  );
  expect(body).toEqual({ data: { me: { id: owner.id } } });
  expect(headers.get('x-api-key-version')).toBe('1');
  expect(headers.get('x-ratelimit-remaining')).toMatch(/^\d+$/);
  await expect
    .poll(() => server.log.map((line) => JSON.parse(line)))
    .toContainEqual(
      expect.objectContaining({
        request_id: headers.get('x-request-id'),
        key_id: key.id,
        status: 200,
      }),
    );
  expect(server.log.join('')).not.toContain(key.secret);
});

test('a byte-order mark or UTF-16 gives the same answer', async () => {
  for (const body of [`\uFEFF${QUERY}`, Buffer.from(`\uFEFF${QUERY}`, 'utf16le')]) {
    expect((await asJson.post('~/graphql', body)).body).toEqual({ data: { me: { id: owner.id } } });
  }
});

test.for([
  ['a batch', `[${QUERY}]`, 400, 'batches'],
  ['no query', '{}', 400, 'query is required'],
  [
    'U+0000',
    '{"query":"{me{id}}","variables":{"a":"\\u0000"}}',
    400,
    'variables.a must not contain U+0000',
  ],
  ['a long integer', '{"query":"{me{id}}","variables":{"a":1234567890123456789}}', 400, '2^53'],
  [
    'deep variables',
    `{"query":"{me{id}}","variables":{"a":${'['.repeat(70)}${']'.repeat(70)}}}`,
    400,
    '64',
  ],
  ['a large body', JSON.stringify({ query: ' '.repeat(1_100_000) }), 413, '1 MB'],
] as const)('%s is refused', async ([, body, status, cause]) => {
  const answer = await asJson.post('~/graphql', body);
  expect([answer.status, answer.body.message]).toEqual([status, expect.stringContaining(cause)]);
});

test('what a form can send changes nothing', async () => {
  const query = 'mutation { createWorkspace(input: { workspace: { name: "A" } }) { __typename } }';
  const byGet = await owner.get(`~/graphql?query=${encodeURIComponent(query)}`);
  expect([byGet.status, byGet.headers.get('allow')]).toEqual([405, 'POST']);
  for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
    expect((await owner.with({ 'content-type': type }).post('~/graphql', { query })).status).toBe(
      415,
    );
  }
  expect((await owner.read('/workspaces')).count).toBe(1);
});

test('a refusal has its own status for a client that accepts graphql-response+json', async () => {
  const key = await newKey(owner, { scopes: ['workspaces:read'] });
  const statusFor = async (accept: string) =>
    (await graphql(key.with({ accept }), '{ messages { totalCount } }')).status;
  expect(await statusFor('application/graphql-response+json, application/json;q=0.9')).toBe(403);
  expect(await statusFor('application/json')).toBe(200);
});

test('an operation is chosen by its name', async () => {
  const query = 'query A { a: __typename } query B { b: __typename }';
  const run = async (operationName?: string) =>
    (await owner.post('~/graphql', { query, operationName })).body;
  expect(await run('B')).toEqual({ data: { b: 'Query' } });
  for (const name of ['C', undefined])
    expect((await run(name)).errors[0].message).toContain('operationName');
});

test('the explorer and all that it loads come from this server', async () => {
  const page = await server.anonymous.with({ accept: 'text/html' }).get('~/graphql');
  expect(page.headers.get('content-security-policy')).toMatch(/script-src 'self'( 'sha256-\S+')+;/);
  expect(page.text).toContain('Authorization');
  expect(page.text).not.toMatch(/https?:\/\//);
  const assets = page.text.match(/\/graphiql\/assets\/[\w.]+/g) ?? [];
  expect(assets).toContain('/graphiql/assets/ruru.js');
  for (const path of assets) expect((await server.anonymous.get(`~${path}`)).status).toBe(200);
  expect((await server.anonymous.get('~/graphiql/assets/nothing.js')).status).toBe(404);
});
