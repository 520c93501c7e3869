import { randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { advanceClock } from '../../support/clock.ts';
import { listenForTest } from '../../support/listener.ts';
import { bearer, newUser, nowInSeconds, signToken } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const meWith = async (claims: object) => bearer(server, await signToken({ ...claims })).get('/me');

describe('HS256', () => {
  test("LVNG's own shape names the user and the customer, but not the role", async () => {
    const [organizationId, first, second] = [randomUUID(), randomUUID(), randomUUID()];
    const shape = { sub: undefined, aud: undefined, organizationId, email: 'Ada@Example.COM' };
    expect((await meWith({ ...shape, userId: first, role: 'member' })).body.data).toMatchObject({
      id: first,
      email: 'ada@example.com',
      auth_method: 'jwt',
      customer_id: organizationId,
      organization_id: organizationId,
      role: 'owner',
      org_role: 'owner',
    });
    expect((await meWith({ ...shape, userId: second, role: 'admin' })).body.data.role).toBe(
      'member',
    );
  });

  test.each([
    ['iat 5 s ahead', () => ({ iat: nowInSeconds() + 5 })],
    ['nbf 5 s ahead', () => ({ nbf: nowInSeconds() + 5 })],
    ['an audience list', () => ({ aud: ['other', 'authenticated'] })],
    ['an empty email and U+0000 in a name', () => ({ email: '', user_metadata: { name: 'a\0b' } })],
  ])('accepts %s', async (_what, claims) => {
    expect((await meWith(claims())).status).toBe(200);
  });

  test.each([
    ['an expired token', () => signToken({ exp: nowInSeconds() - 1 })],
    ['no exp', () => signToken({ exp: undefined })],
    ['iat 5 minutes ahead', () => signToken({ iat: nowInSeconds() + 300 })],
    ['no user', () => signToken({ sub: undefined })],
    ['a user that is no UUID', () => signToken({ sub: 'someone' })],
    ['another audience', () => signToken({ aud: 'other' })],
    ['service_role', () => signToken({ role: 'service_role' })],
    ['anon', () => signToken({ role: 'anon' })],
    ['an anonymous sign-in', () => signToken({ is_anonymous: true })],
    ["an OAuth client's token", () => signToken({ client_id: randomUUID(), scope: 'email' })],
    ['a claim that is no UUID', () => signToken({ customer_id: 'acme' })],
    ['another secret', () => signToken({}, new Uint8Array(32))],
    [
      'no signature',
      () => new UnsecuredJWT({ sub: randomUUID() }).setExpirationTime('1h').encode(),
    ],
    ['a Supabase secret key', () => `sb_secret_${'a'.repeat(32)}`],
    ['an unknown key', () => `lvng_sk_live_${'0'.repeat(32)}`],
    ["a bridge's key", () => `lvng_plat_${'0'.repeat(48)}`],
    ['nothing', () => ''],
  ])('refuses %s, in the same words', async (_what, token) => {
    const { status, body } = await bearer(server, await token()).get('/me');
    expect([status, body]).toEqual([
      401,
      {
        success: false,
        error: 'Unauthorized',
        code: 'UNAUTHORIZED',
        message: 'Invalid credentials',
        request_id: expect.any(String),
      },
    ]);
  });

  test('a token that was seen before still expires', async () => {
    const user = await newUser(server, { exp: nowInSeconds() + 20 });
    await user.read('/me');
    advanceClock(21_000);
    expect((await user.get('/me')).status).toBe(401);
  });

  test('the scheme is read in any case', async () => {
    const authorization = `bEARER  ${await signToken()}`;
    expect((await server.anonymous.with({ authorization }).get('/me')).status).toBe(200);
  });
});

describe('JWKS', () => {
  async function project(settings = {}) {
    const state = { keys: [], fetches: 0, isDown: false };
    const { url } = await listenForTest((request, response) => {
      state.fetches++;
      const isFound = request.url === '/auth/v1/.well-known/jwks.json';
      response
        .writeHead(state.isDown ? 502 : isFound ? 200 : 404)
        .end(JSON.stringify({ keys: state.keys }));
    });
    const ours = await serverForTest(
      { SUPABASE_URL: `${url}/`, JWT_SECRET: undefined, ...settings },
      server.database,
    );

    async function signingKey(alg: string, { published = true } = {}) {
      const { privateKey, publicKey } = await generateKeyPair(alg);
      const kid = randomUUID();
      if (published) state.keys.push({ ...(await exportJWK(publicKey)), kid, alg, use: 'sig' });
      return async (claims = {}) => {
        const token = await signToken({ iss: `${url}/auth/v1`, ...claims }, privateKey, {
          alg,
          kid,
        });
        return (await bearer(ours, token).get('/me')).status;
      };
    }
    return { state, signingKey, ours };
  }

  test.each(['ES256', 'RS256'])(
    "verifies the project's %s tokens, and their issuer",
    async (alg) => {
      const { signingKey, ours } = await project();
      const status = await signingKey(alg);
      expect([await status(), await status({ iss: undefined })]).toEqual([200, 200]);
      expect(await status({ iss: 'https://other.example/auth/v1' })).toBe(401);
      expect((await bearer(ours, await signToken()).get('/me')).status).toBe(401);
    },
  );

  test('behind a custom domain, SUPABASE_JWT_ISSUER names the issuer', async () => {
    const iss = 'https://abcdefgh.supabase.co/auth/v1';
    const unset = await project();
    expect(await (await unset.signingKey('ES256'))({ iss })).toBe(401);
    await eventually(() => expect(unset.ours.log.join()).toContain('set SUPABASE_JWT_ISSUER'));

    const status = await (await project({ SUPABASE_JWT_ISSUER: `${iss}/` })).signingKey('ES256');
    expect([await status({ iss }), await status()]).toEqual([200, 200]);
    expect(await status({ iss: 'https://another.supabase.co/auth/v1' })).toBe(401);
    expect(await status({ iss, client_id: randomUUID() })).toBe(401);
  });

  test('after a rotation both keys work, and unknown ones refetch with a cooldown', async () => {
    const { state, signingKey } = await project();
    const old = await signingKey('ES256');
    expect(await old()).toBe(200);
    const current = await signingKey('ES256');
    expect([await current(), await old(), state.fetches]).toEqual([200, 200, 2]);

    const unknown = await signingKey('ES256', { published: false });
    advanceClock(6000);
    expect(await atOnce(10, () => unknown())).toEqual(Array(10).fill(401));
    expect([await unknown(), state.fetches]).toEqual([401, 3]);
  });

  test('while the key set is down, known keys work and others get a 503', async () => {
    const { state, signingKey } = await project();
    const old = await signingKey('ES256');
    state.isDown = true;
    expect(await old()).toBe(503);
    state.isDown = false;
    expect(await old()).toBe(200);

    state.isDown = true;
    const current = await signingKey('ES256');
    advanceClock(20 * 60_000);
    expect([await old(), await current(), await old()]).toEqual([200, 503, 200]);
    state.isDown = false;
    advanceClock(6000);
    expect(await current()).toBe(200);
  });
});
