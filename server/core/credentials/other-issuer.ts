// Tokens of an identity provider other than Supabase.
import { hash } from 'node:crypto';
import { jwtVerify, type JWTPayload } from 'jose';
import type { Config } from '../config.ts';
import { CLOCK_TOLERANCE_SECONDS } from './claims.ts';
import { remoteKeySet } from './key-set.ts';

const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const URL_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** The UUID of version 5 for the URL `<issuer>#<sub>`. Users' rows hang on it, so it never changes. */
function userIdOf(issuer: string, sub: string): string {
  if (UUID.test(sub)) return sub;
  const bytes = hash(
    'sha1',
    Buffer.concat([URL_NAMESPACE, Buffer.from(`${issuer}#${sub}`)]),
    'buffer',
  );
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Verifies a token, and gives its claims in Supabase's shape. Undefined when none is configured. */
export function otherIssuerVerifier(
  config: Config,
): ((token: string) => Promise<JWTPayload>) | undefined {
  const { LVNG_JWKS_URL: url, LVNG_JWT_ISSUER: issuer, LVNG_JWT_AUDIENCE: audience } = config;
  if (!url || !issuer) return undefined;
  const keySet = remoteKeySet(url);
  return async (token) => {
    const { payload } = await jwtVerify(token, keySet, {
      algorithms: ALGORITHMS,
      issuer,
      audience,
      requiredClaims: ['exp', 'sub'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
    const {
      iss: _issuer,
      aud: _audience,
      userId: _userId,
      // Every standard access token has this claim, and the audience has shown that this one is for us.
      client_id: _clientId,
      sub,
      name,
      email,
      email_verified,
      ...rest
    } = payload;
    return {
      user_metadata: { name },
      ...rest,
      sub: typeof sub === 'string' && sub ? userIdOf(issuer, sub) : undefined,
      // An invitation trusts the address.
      email: String(email_verified) === 'false' ? undefined : email,
    };
  };
}
