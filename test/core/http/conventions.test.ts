import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile({ LVNG_CORS_ORIGINS: 'https://app.example.com' });
const owner = await newOwner(server);

describe('input as people send it', () => {
  const json = '{"name": "Café", "unknown": 1}';
  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${json}\r\n`), {}],
    ['curl -d', json, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['a broken content type', json, { 'content-type': ';;' }],
    ['UTF-16 with a mark', Buffer.from(`\uFEFF${json}`, 'utf16le'), {}],
    ['big-endian UTF-16 without', Buffer.from(json, 'utf16le').swap16(), {}],
    [
      'declared Latin-1',
      Buffer.from(json, 'latin1'),
      { 'content-type': 'application/json; charset="ISO-8859-1"' },
    ],
    ['gzip', gzipSync(json), { 'content-encoding': 'gzip' }],
  ])('%s', async (_how, body, headers) => {
    expect((await owner.with(headers).create('/workspaces/', body)).name).toBe('Café');
  });

  test('numbers that survive, and a key named __proto__, are kept', async () => {
    const settings =
      '{"__proto__":{"a":1},"edge":9007199254740992,"large":1e+300,"long":"1234567890123456789"}';
    const made = await owner.create('/workspaces', `{"name":"N","settings":${settings}}`);
    expect(Object.entries(made.settings).toSorted(([a], [b]) => a.localeCompare(b))).toEqual(
      Object.entries(JSON.parse(settings)),
    );
  });

  test('null, and an empty key beside a token, count as not sent', async () => {
    const made = await owner.with({ 'x-api-key': '' }).create('/workspaces?api_key=', {
      name: 'Straße Øl',
      slug: null,
      settings: null,
      enabled: null,
    });
    expect(made).toMatchObject({ slug: 'strasse-ol', settings: {}, enabled: true });
  });

  test('a limit above the maximum is clamped', async () => {
    const { pagination } = await owner.read(
      `/workspaces?limit=${'9'.repeat(30)}&offset=${'9'.repeat(30)}`,
    );
    expect(pagination).toMatchObject({ limit: 100, hasMore: false });
  });
});

describe('refused, naming the cause', () => {
  const nested = (depth: number) =>
    `{"name":"N","settings":${'{"a":'.repeat(depth - 1)}1${'}'.repeat(depth - 1)}}`;

  test.each([
    ['{"name": "N",}', 'body', /malformed JSON at position 13/],
    ['[]', 'body', /JSON object/],
    ['null', 'body', /JSON object/],
    ['', 'name', /is required/],
    ['{"name": 5}', 'name', /must be text/],
    ['{"name": "a\\u0000b"}', 'name', /U\+0000/],
    ['{"name": "N", "settings": {"\\u0000": 1}}', 'settings', /U\+0000/],
    ['{"name": "\\ud83d"}', 'name', /surrogate/],
    ['{"name": "N", "settings": {"ids": [-1234567890123456789]}}', 'settings.ids.0', /2\^53/],
    ['{"name": "N", "settings": {"n": 9007199254740993}}', 'settings.n', /2\^53/],
    ['{"name": "N", "settings": {"n": 9007199254740993.0}}', 'settings.n', /2\^53/],
    ['{"name": "N", "settings": {"n": 1.234567890123456789e18}}', 'settings.n', /2\^53/],
    [
      JSON.stringify({ name: 'N', settings: { a: Array(5000).fill({}) } }),
      'settings',
      /5,000 values/,
    ],
    ['{"name": "N", "settings": {"n": 1e999}}', 'settings.n', /too large/],
    [nested(65), 'settings', /deeper than 64/],
    [nested(100_000), 'settings', /deeper than 64/],
    [JSON.stringify({ name: 'N', settings: { a: 'x'.repeat(300_000) } }), 'settings', /256 KB/],
    [Buffer.from('{"name": "Café"}', 'latin1'), 'body', /not valid utf-8/],
  ])('body %#', async (body, field, message) => {
    expect((await owner.post('/workspaces', body)).body).toMatchObject({
      error: 'Bad Request',
      code: 'VALIDATION_ERROR',
      message: expect.stringMatching(message),
      details: [{ field }],
    });
  });

  test('nesting of 64 is within the limit', async () => {
    expect((await owner.post('/workspaces', nested(64))).status).toBe(201);
  });

  test('a body over 1 MB, compressed or not', async () => {
    const body = JSON.stringify({ name: 'N', padding: 'x'.repeat(1024 * 1024) });
    for (const answer of [
      await owner.post('/workspaces', body),
      await owner.with({ 'content-encoding': 'gzip' }).post('/workspaces', gzipSync(body)),
    ]) {
      expect(answer.body).toMatchObject({
        code: 'PAYLOAD_TOO_LARGE',
        message: expect.stringContaining('1 MB'),
      });
    }
  });

  test.each([
    'limit=0',
    'limit=-1',
    'limit=ten',
    'limit=1.5',
    'limit=1&limit=2',
    'offset=-1',
    'unread=maybe',
    'type=a%00',
  ])('?%s', async (query) => {
    expect((await owner.get(`/conversations?${query}`)).body.details).toMatchObject([
      { field: query.split('=')[0] },
    ]);
  });

  test.each([
    '/workspaces/nonsense',
    '/workspaces/%zz',
    '/workspaces/%00',
    "/workspaces/1'--",
    '/nothing',
  ])('%s is not found', async (path) => {
    expect((await owner.get(path)).body).toMatchObject({ error: 'Not Found', code: 'NOT_FOUND' });
  });

  test('a method that the path does not take', async () => {
    const { status, headers } = await owner.send('PUT', '/me');
    expect([status, headers.get('allow')]).toEqual([405, 'GET, PATCH']);
  });

  test('headers over 32 KB', async () => {
    expect((await owner.with({ padding: 'x'.repeat(40_000) }).get('/me')).body.code).toBe(
      'HEADERS_TOO_LARGE',
    );
  });
});

describe('headers and logs', () => {
  test("each request is one JSON line with its id, which is the proxy's when that is plain", async () => {
    await owner.with({ 'x-request-id': 'edge-17' }).get('/me?note=hidden');
    const line = await vi.waitUntil(() => server.log.find((text) => text.includes('edge-17')));
    expect(JSON.parse(line)).toMatchObject({
      level: 'info',
      request_id: 'edge-17',
      method: 'GET',
      path: '/api/v2/me',
      status: 200,
      user_id: owner.id,
    });
    expect(line).not.toContain('hidden');
    expect(
      (await owner.with({ 'x-request-id': '<b>' }).get('/me')).headers.get('x-request-id'),
    ).toMatch(/^[\da-f-]{36}$/);
  });

  test('an unexpected failure tells the caller nothing, and the log why', async () => {
    const broken = await serverForTest();
    const { headers } = await newOwner(broken);
    await broken.database.query('alter table lvng.workspaces rename to elsewhere');
    const response = await fetch(`${broken.url}/api/v2/workspaces`, { headers });
    expect([response.status, await response.json()]).toEqual([
      500,
      {
        success: false,
        error: 'Internal Server Error',
        code: 'INTERNAL_ERROR',
        message: 'Something went wrong on our side',
        request_id: response.headers.get('x-request-id'),
      },
    ]);
    await eventually(() => expect(broken.log.at(-1)).toContain('does not exist'));
  });

  test('answers are neither cached, sniffed nor framed', async () => {
    const { headers } = await owner.get('/me');
    expect(Object.fromEntries(headers)).toMatchObject({
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
    });
    expect(headers.has('x-powered-by')).toBe(false);
  });

  test('CORS opens to listed origins only', async () => {
    const preflight = (origin: string) =>
      server.anonymous
        .with({
          origin,
          'access-control-request-method': 'PATCH',
          'access-control-request-headers': 'x-api-key',
        })
        .send('OPTIONS', '/me');
    expect(Object.fromEntries((await preflight('https://app.example.com')).headers)).toMatchObject({
      'access-control-allow-origin': 'https://app.example.com',
      'access-control-allow-credentials': 'true',
      'access-control-allow-headers': 'x-api-key',
    });
    expect(
      (await preflight('https://other.example')).headers.has('access-control-allow-origin'),
    ).toBe(false);
    const { headers } = await server.anonymous
      .with({ origin: 'https://app.example.com' })
      .get('/me');
    expect(headers.get('access-control-expose-headers')).toContain('X-RateLimit-Remaining');
  });
});
