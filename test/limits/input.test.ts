// Each stated limit on a request, just past it and far past it.
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { asOwner } from '../../server/core/database/owner.ts';
import { sendFile } from '../features/knowledge/scene.ts';
import { atOnce } from '../support/client.ts';
import { newKey, newOwner } from '../support/people.ts';
import { transform } from '../support/workflows.ts';
import { KB, listOf, MB, smallHeapServer, text } from './scene.ts';

const server = await smallHeapServer();
const owner = await newOwner(server);
const key = await newKey(owner);
const channel = await owner.create('/channels', { name: 'limits' });
const base = await owner.create('/knowledge-bases', { name: 'Limits' });
await owner.create('/agents', { name: 'Helper' });
const flow = await owner.create('/workflows', {
  name: 'Hooked',
  definition: { nodes: [{ id: 'a', type: 'end' }] },
});
const hook = await owner.create(`/workflows/${flow.id}/triggers`, { type: 'webhook' });

type Send = (size: number) => Promise<{ status: number; text: string }>;
/** What is limited, the limit, a size far past it, how to send that, and what the refusal says. */
type Limit = [string, number, number, Send, RegExp];

const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const named = (count: number, value: unknown) =>
  Object.fromEntries(listOf(count, (index) => [`k${index}`, value]));
const words = (count: number, word: (index: number) => string) => listOf(count, word).join(' ');

const padded =
  (path: string, headers = {}): Send =>
  (bytes) =>
    key
      .with({ 'content-type': 'application/json', ...headers })
      .post(path, Buffer.alloc(bytes, ' ').fill('{}', 0, 2));
const compressed = (encoding: string, compress: (bytes: Buffer) => Buffer): Send => {
  const made = new Map<number, Buffer>();
  return (bytes) => {
    if (!made.has(bytes)) made.set(bytes, compress(Buffer.alloc(bytes, ' ')));
    return key.with({ 'content-encoding': encoding }).post('/workspaces', made.get(bytes));
  };
};
const quickBrotli = (bytes: Buffer) =>
  brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });

const posting =
  (path: string, fields: (size: number) => object): Send =>
  (size) =>
    owner.post(path, { name: 'Limit', ...fields(size) });
const saving = (definition: (size: number) => object) =>
  posting('/workflows', (size) => ({
    definition: { nodes: [{ id: 'a', type: 'end' }], ...definition(size) },
  }));
const computing = (expression: (size: number) => string) =>
  saving((size) => ({ nodes: [transform('a', { value: expression(size) })] }));
const acting = (action: string, args: (size: number) => object) =>
  posting('/actions/run', (size) => ({ action, args: args(size) }));
const importing =
  (yaml: (size: number) => string): Send =>
  (size) =>
    owner.post('/config/import', `version: 1\n${yaml(size)}`);
const asking =
  (query: (size: number) => string, variables?: (size: number) => object): Send =>
  (size) =>
    key.post('~/graphql', { query: query(size), variables: variables?.(size) });

// Nothing is sent there: the request is refused first.
const URL_OF_NOTHING = 'http://127.0.0.1:1/';
const messages = `/conversations/${channel.id}/messages`;
const artifact = { title: 'A', type: 'note', content: 'a' };

// prettier-ignore
const LIMITS: Record<string, Limit[]> = {
  bodies: [
    ['JSON', MB, 10 * MB, padded('/workspaces'), /limit of 1 MB/],
    ['a definition', 2 * MB, 10 * MB, padded('/workflows'), /limit of 2 MB/],
    ['a configuration', 2 * MB, 10 * MB, padded('/config/import', owner.headers), /limit of 2 MB/],
    ['GraphQL', MB, 10 * MB, padded('~/graphql'), /limit of 1 MB/],
    ['MCP', 2 * MB, 10 * MB, padded('~/mcp', { accept: 'application/json, text/event-stream' }), /limit of 2 MB/],
    ['a trigger', MB, 10 * MB, padded(`~${new URL(hook.url).pathname}`), /limit of 1 MB/],
    ['text for a knowledge base', MB, 10 * MB, padded('~/api/knowledge/upload'), /limit of 1 MB/],
    ['gzip', MB, 100 * MB, compressed('gzip', gzipSync), /limit of 1 MB/],
    ['deflate', MB, 100 * MB, compressed('deflate', deflateSync), /limit of 1 MB/],
    ['brotli', MB, 600 * MB, compressed('br', quickBrotli), /limit of 1 MB/],
    ['a file', 50 * MB, 60 * MB, (n) => sendFile(key, base.id, 'a.txt', Buffer.alloc(n, 'a')), /limit of 50 MB/],
    ['nesting', 64, 200_000, (n) => key.post('/workspaces', `{"settings":${nested(n - 1)}}`), /settings.*64 levels/],
  ],
  fields: [
    ['an idempotency key', 255, 30 * KB, (n) => key.with({ 'idempotency-key': text(n) }).post('/workspaces', { name: 'A' }), /Idempotency-Key.*255/],
    ['a name', 200, 1e6, posting('/workspaces', (n) => ({ name: text(n) })), /name.*200/],
    ['a description', 10_000, 1e6, posting('/workspaces', (n) => ({ description: text(n) })), /description.*10,000/],
    ['a message', 40_000, 1e6, posting(messages, (n) => ({ content: text(n) })), /content.*40,000/],
    ['the bytes of metadata', 256 * KB, 1e6, posting(messages, (n) => ({ content: 'a', metadata: { a: text(n - 8) } })), /metadata.*256 KB/],
    ['the values of settings', 5000, 80_000, posting('/workspaces', (n) => ({ settings: { a: listOf(n - 2, () => ({})) } })), /settings.*5,000/],
    ['an artifact', 500_000, 1e6, posting('/artifacts', (n) => ({ ...artifact, content: text(n) })), /content.*500,000/],
    ['read receipts', 1000, 25_000, posting(`/conversations/${channel.id}/read-receipts`, (n) => ({ message_ids: listOf(n, () => channel.id) })), /message_ids.*1,000/],
    ['the addresses of a key', 100, 80_000, posting('/api-keys', (n) => ({ allowed_ips: listOf(n, () => '10.0.0.1') })), /allowed_ips.*100/],
    ['a secret', 10 * KB, 1e6, posting(`/workflows/${flow.id}/secrets`, (n) => ({ value: text(n) })), /value.*10 KB/],
    ["a webhook's secret", 256, 1e6, posting('/developer/webhooks', (n) => ({ url: URL_OF_NOTHING, events: ['*'], secret: text(n) })), /secret.*256/],
    ['analytics events', 100, 50_000, (n) => key.post('~/analytics/events', listOf(n, () => ({ name: 'a' }))), /100/],
    ['an analytics event', 16 * KB, 200_000, (n) => key.post('~/analytics/events', { name: 'a', text: text(n) }), /16 KB/],
  ],
  definitions: [
    ['nodes', 500, 60_000, saving((n) => ({ nodes: listOf(n, (i) => ({ id: `n${i}`, type: 'end' })) })), /nodes.*500/],
    ['nodes that are all wrong', 500, 200_000, saving((n) => ({ nodes: listOf(n, () => ({})) })), /nodes.*500/],
    ['edges', 1000, 70_000, saving((n) => ({ edges: listOf(n, () => ({ source: 'a', target: 'a' })) })), /edges.*1,000/],
    ["a node's fields", 100, 20_000, saving((n) => ({ nodes: [transform('a', named(n, '1'))] })), /fields.*100/],
    ["an expression's length", 4096, 2e6, computing((n) => `'${text(n - 2)}'`), /4096/],
    ["an expression's depth", 128, 2000, computing((n) => nested(n + 1)), /128/],
    ['a JSON Schema', 32 * KB, 2e6, saving((n) => ({ inputs: { type: 'object', description: text(n) } })), /inputs.*32 KB/],
  ],
  'actions and agents': [
    ["a tool's name", 64, 1e6, posting('/tools', (n) => ({ name: text(n), url: URL_OF_NOTHING })), /name.*64/],
    ["a tool's URL", 2000, 1e6, posting('/tools', (n) => ({ url: URL_OF_NOTHING.padEnd(n, 'a') })), /url.*2,000/],
    ["a tool's body", 64 * KB, 1e6, posting('/tools', (n) => ({ url: URL_OF_NOTHING, body: text(n) })), /body.*64 KB/],
    ["a tool's schema", 32 * KB, 200_000, posting('/tools', (n) => ({ url: URL_OF_NOTHING, parameters: { type: 'object', description: text(n) } })), /parameters.*32 KB/],
    ["a request's URL", 8192, 1e6, acting('http.request', (n) => ({ url: URL_OF_NOTHING.padEnd(n, 'a') })), /8,192/],
    ["a request's headers", 32 * KB, 1e6, acting('http.request', (n) => ({ url: URL_OF_NOTHING, headers: { a: text(n) } })), /32 KB/],
    ['forwarded headers', 20, 80_000, posting('/mcps', (n) => ({ config: { url: URL_OF_NOTHING, forward_headers: listOf(n, (i) => `x-${i}`) } })), /forward_headers.*20/],
    ['a system prompt', 100_000, 1e6, posting('/agents', (n) => ({ system_prompt: text(n) })), /system_prompt.*100,000/],
    ["an agent's tools", 100, 100_000, posting('/agents', (n) => ({ tools: listOf(n, (i) => `t${i}`) })), /tools.*100/],
    ['guardrails', 20, 25_000, posting('/agents', (n) => ({ guardrails: { input: listOf(n, () => ({ type: 'pattern', pattern: 'a{900}' })) } })), /guardrails.*20/],
    ['banned words', 1000, 100_000, posting('/agents', (n) => ({ guardrails: { input: [{ type: 'ban_list', words: listOf(n, (i) => `w${i}`) }] } })), /words.*1,000/],
    ['a pattern', 1000, 1e6, posting('/agents', (n) => ({ guardrails: { input: [{ type: 'pattern', pattern: text(n) }] } })), /pattern.*1,000/],
    ['a message to an agent', 40_000, 1e6, posting('/agents/helper/message', (n) => ({ message: text(n) })), /message.*40,000/],
    ['a session id', 200, 1e6, posting('/agents/helper/message', (n) => ({ message: 'Hi', session_id: text(n) })), /session_id.*200/],
  ],
  YAML: [
    ['entries', 1000, 5000, importing((n) => `workspaces:\n${'- name: a\n'.repeat(n)}`), /workspaces.*1,000/],
    ['nesting', 64, 20_000, importing((n) => `workspaces: ${nested(n)}`), /nested/],
    ['levels of aliases', 7, 100, importing((n) => `a0: &a0 [a]\n${listOf(n, (i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(10)}]\n`).join('')}`), /alias/i],
  ],
  GraphQL: [
    ['characters', 100_000, 1e6, asking((n) => '{ __typename }'.padEnd(n)), /100,000/],
    ['tokens', 5000, 45_000, asking((n) => `{ ${'a '.repeat(n - 2)}}`), /5,?000/],
    ['brackets', 64, 2000, asking((n) => `{ workspaces(filter: ${nested(n)}) { totalCount } }`), /64/],
    ['fields', 500, 1600, asking((n) => `{ ${words(n, (i) => `a${i}: __typename`)} }`), /500/],
    ['fields, once fragments double them', 8, 100, asking((n) => `{ ...f${n} } fragment f0 on Query { __typename } ${words(n, (i) => `fragment f${i + 1} on Query { ...f${i} ...f${i} }`)}`), /500/],
    ['depth', 10, 60, asking((n) => `{ messages(first: 1) { nodes { ${'parentMessage { '.repeat(n - 3)}id${' }'.repeat(n - 3)} } } }`), /10/],
    ['lists in lists', 2, 4, asking((n) => `{ messages { nodes { ${'childMessages { nodes { '.repeat(n - 1)}id${' } }'.repeat(n - 1)} } } }`), /250,000/],
    ['values in a filter', 1000, 200_000, asking(() => 'query ($in: [String!]) { workspaces(filter: { name: { in: $in } }) { totalCount } }', (n) => ({ in: listOf(n, () => 'a') })), /1,?000 /],
    ['parts of a filter', 100, 30_000, asking(() => 'query ($or: [WorkspaceFilter!]) { workspaces(filter: { or: $or }) { totalCount } }', (n) => ({ or: listOf(n, () => ({ name: { equalTo: 'a' } })) })), /100/],
    ['uses of a large variable', 2, 200, asking((n) => `query ($f: WorkspaceFilter) { ${words(n, (i) => `a${i}: workspaces(filter: $f) { totalCount }`)} }`, () => ({ f: { name: { equalTo: text(900_000) } } })), /2,000,000/],
  ],
};

describe.each(Object.entries(LIMITS))('%s', (group, limits) => {
  test.each(limits)('%s past %i', async (_what, limit, far, send, refusal) => {
    for (const answer of [await send(limit + 1), ...(await atOnce(4, () => send(far)))]) {
      expect(answer.text.slice(0, 2000)).toMatch(refusal);
      expect(answer.text.length).toBeLessThan(20 * KB);
      // To a client that accepts plain JSON, GraphQL refuses a document with a 200.
      if (group === 'GraphQL') expect(JSON.parse(answer.text).data).toBeUndefined();
      else expect([400, 413]).toContain(answer.status);
    }
  });
});

test.each([32 * KB + 1, 60 * KB])('a URL or a header of %i bytes', async (bytes) => {
  const answers = [
    await fetch(`${server.url}/health?a=${text(bytes)}`),
    await fetch(`${server.url}/health`, { headers: { a: text(bytes) } }),
  ];
  for (const answer of answers)
    expect([answer.status, await answer.text()]).toEqual([431, expect.stringContaining('32 KB')]);
});

test('large bodies that wait for the database are turned away before they fill the heap', async () => {
  const body = JSON.stringify({ name: 'Burst', unknown: listOf(330_000, () => ({})) });
  const refusal = Promise.withResolvers<string>();
  const send = async () => {
    const answer = await owner.post('/workspaces', body);
    if (answer.status === 503) refusal.resolve(answer.body.message);
    return answer.status;
  };
  const { burst } = await asOwner(server.database.url, async (client) => {
    await client.query('begin; lock lvng.workspaces');
    const burst = atOnce(40, send);
    expect(await refusal.promise).toContain('too many large bodies');
    await client.query('commit');
    return { burst };
  });
  expect(new Set(await burst)).toEqual(new Set([201, 503]));
  expect(await send()).toBe(201);
});
