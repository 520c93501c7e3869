import { decodeJwt, errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config.ts';
import { ApiError, invalidCredentials } from '../errors.ts';
import { CLOCK_TOLERANCE_SECONDS, readClaims, type Claims } from './claims.ts';
import { remoteKeySet } from './key-set.ts';
import { otherIssuerVerifier } from './other-issuer.ts';

export type VerifyToken = (token: string) => Promise<Claims>;

/** Behind a custom domain, a project's tokens still name its address at supabase.co. */
function issuersOf({ SUPABASE_URL, SUPABASE_JWT_ISSUER }: Config): string[] {
  return [SUPABASE_URL, SUPABASE_JWT_ISSUER?.replace(/\/auth\/v1$/, '')].flatMap((project) =>
    project ? [project, `${project}/auth/v1`] : [],
  );
}

export function createTokenVerifier(config: Config): VerifyToken {
  const { JWT_SECRET, SUPABASE_URL, LVNG_JWT_ISSUER } = config;
  const issuers = issuersOf(config);
  const verifyOther = otherIssuerVerifier(config);
  const secret = JWT_SECRET && new TextEncoder().encode(JWT_SECRET);
  const keySet = SUPABASE_URL && remoteKeySet(`${SUPABASE_URL}/auth/v1/.well-known/jwks.json`);
  const verified = new LRUCache<string, Claims>({
    ttl: 60_000,
    maxSize: 16_000_000,
    sizeCalculation: (_claims, token) => token.length,
  });

  // The algorithm picks the source, so a public key can never serve as an HMAC secret.
  const findKey: JWTVerifyGetKey = (header, token) => {
    if (header.alg === 'HS256' && secret) return secret;
    if (header.alg !== 'HS256' && keySet) return keySet(header, token);
    throw invalidCredentials(`no key is configured for ${header.alg}`);
  };

  async function payloadOf(token: string): Promise<JWTPayload> {
    if (verifyOther && decodeJwt(token).iss === LVNG_JWT_ISSUER) return verifyOther(token);
    const { payload } = await jwtVerify(token, findKey, {
      algorithms: ['HS256', 'ES256', 'RS256'],
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
    return payload;
  }

  async function verify(token: string): Promise<Claims> {
    const payload = await payloadOf(token).catch((error: unknown) => {
      if (error instanceof ApiError) throw error;
      throw invalidCredentials(error instanceof errors.JOSEError ? error.code : 'malformed token');
    });
    const claims = readClaims(payload, issuers);
    verified.set(token, claims);
    return claims;
  }

  return async (token) => {
    const claims = verified.get(token) ?? (await verify(token));
    // The tolerance is for an issuer whose clock is ahead. It does not lengthen a token's life.
    if (claims.expiresAt <= Date.now()) throw invalidCredentials('expired');
    return claims;
  };
}
