import { randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair } from 'jose';
import { expect, test } from 'vitest';
import { parseConfig } from '../../../server/core/config.ts';
import { listenForTest } from '../../support/listener.ts';
import { bearer, newOwner, signToken } from '../../support/people.ts';
import { serverForTest } from '../../support/server.ts';

const [iss, aud] = ['https://id.example.com/', 'lvng-api'];

async function withIssuer(alg: string) {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  const keys = [{ ...(await exportJWK(publicKey)), kid: 'one' }];
  const { url } = await listenForTest((_request, response) =>
    response.end(JSON.stringify({ keys })),
  );
  const server = await serverForTest({
    LVNG_JWKS_URL: `${url}/keys?tenant=a`,
    LVNG_JWT_ISSUER: iss,
    LVNG_JWT_AUDIENCE: aud,
  });
  const meAs = async (claims: object) =>
    bearer(
      server,
      await signToken({ iss, aud, role: undefined, ...claims }, privateKey, { alg, kid: 'one' }),
    ).get('/me');
  return { server, meAs };
}

test.each(['EdDSA', 'RS256', 'ES256'])(
  '%s: a sub that is no UUID is always the same user',
  async (alg) => {
    const { meAs } = await withIssuer(alg);
    expect(
      (await meAs({ sub: 'auth0|42', client_id: 'our-app', name: 'Ada', email: 'ada@example.com' }))
        .body.data,
    ).toMatchObject({
      // Python's uuid.uuid5(uuid.NAMESPACE_URL, 'https://id.example.com/#auth0|42')
      id: '6a3537f0-d315-5038-a2a1-48b9ddbfc851',
      auth_method: 'jwt',
      display_name: 'Ada',
      email: 'ada@example.com',
    });
  },
);

test('its tokens need its issuer, audience and key, and work beside the usual ones', async () => {
  const { server, meAs } = await withIssuer('EdDSA');
  const [sub, customer_id] = [randomUUID(), randomUUID()];
  expect(
    (await meAs({ sub, customer_id, email: 'a@example.com', email_verified: false })).body.data,
  ).toMatchObject({ id: sub, customer_id, email: null });
  expect((await meAs({ sub: `admin_${sub}` })).body.data.id).not.toBe(sub);
  for (const claims of [
    { aud: 'authenticated' },
    { aud: undefined },
    { iss: 'https://id.example.com' },
    { iss: undefined },
    { sub: undefined },
    { sub: '' },
    { exp: 1 },
  ]) {
    expect((await meAs(claims)).status, JSON.stringify(claims)).toBe(401);
  }
  expect((await bearer(server, await signToken({ iss, aud })).get('/me')).status).toBe(401);
  expect((await (await newOwner(server)).get('/me')).status).toBe(200);
});

test('its three settings come together', () => {
  expect(() => parseConfig({ LVNG_JWT_ISSUER: iss })).toThrow(
    'also set LVNG_JWKS_URL and LVNG_JWT_AUDIENCE',
  );
});
