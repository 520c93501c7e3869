import { createServerClient } from '@supabase/ssr';
import { expect, test } from 'vitest';
import { listenForTest } from '../../support/listener.ts';
import { newKey, newOwner, newUser } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile({ LVNG_CORS_ORIGINS: 'https://app.example.com,*' });

/** The Cookie header after @supabase/ssr has stored this session. */
async function cookieFor(
  user: { id: string; token: string },
  { padding = 0, cookieEncoding = 'base64url' as const } = {},
) {
  const project = await listenForTest((_request, response) => {
    response.end(JSON.stringify({ id: user.id, user_metadata: { about: 'é'.repeat(padding) } }));
  });
  const jar = new Map<string, string>();
  const cookies = {
    getAll: () => [],
    setAll: (all) => all.forEach(({ name, value }) => jar.set(name, value)),
  };
  const { auth } = createServerClient(project.url, 'sb_publishable_test', {
    cookies,
    cookieEncoding,
  });
  const { error } = await auth.setSession({ access_token: user.token, refresh_token: 'unused' });
  expect(error).toBeNull();
  return [
    'theme=dark',
    ...[...jar].map(([name, value]) => `${name}=${encodeURIComponent(value)}`),
  ].join('; ');
}

test.each([
  ['whole', {}, /auth-token=base64-/],
  ['in chunks', { padding: 4000 }, /auth-token\.2=/],
  ['as raw JSON in chunks', { padding: 1000, cookieEncoding: 'raw' as never }, /auth-token\.0=%7B/],
])('a session stored %s signs its user in', async (_how, options, shape) => {
  const user = await newUser(server);
  const cookie = await cookieFor(user, options);
  expect(cookie).toMatch(shape);
  expect(await server.anonymous.with({ cookie }).read('/me')).toMatchObject({
    id: user.id,
    auth_method: 'jwt',
  });
});

test('on a write it counts only from our own origin or a listed one', async () => {
  const browser = server.anonymous.with({ cookie: await cookieFor(await newUser(server)) });
  const write = async (headers: Record<string, string>) =>
    (await browser.with(headers).post('/workspaces', { name: 'W' })).status;
  expect(await write({ origin: server.url })).toBe(201);
  expect(await write({ origin: 'https://app.example.com' })).toBe(201);
  expect(await write({ origin: 'https://elsewhere.example' })).toBe(401);
  expect(await write({ origin: 'null' })).toBe(401);
  expect(await write({})).toBe(401);
  expect((await browser.read('/workspaces')).count).toBe(3);
});

test('a key wins over a session, and a bad key never falls back to one', async () => {
  const [user, other] = [await newUser(server), await newOwner(server)];
  const { secret } = await newKey(other);
  for (const session of [user, server.anonymous.with({ cookie: await cookieFor(user) })]) {
    expect((await session.with({ 'x-api-key': secret }).read('/me')).id).toBe(other.id);
    expect((await session.read(`/me?api_key=${secret}`)).id).toBe(other.id);
    expect((await session.with({ 'x-api-key': 'wrong' }).get('/me')).status).toBe(401);
    expect((await session.get(`/me?api_key=${secret}&api_key=${secret}`)).status).toBe(401);
  }
});

test.each(['base64-!!!', '{"access_token":7}', '%E0%A4%A', 'null'])(
  'the cookie %s is a 401',
  async (value) => {
    expect(
      (await server.anonymous.with({ cookie: `sb-127-auth-token=${value}` }).get('/me')).status,
    ).toBe(401);
  },
);
