import type { Config } from '../config.ts';
import { invalidCredentials } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import { tokenFromCookies } from './cookie.ts';
import { DERIVED_PREFIXES, SIGNATURE_PARAMETER, targetOf } from './derived-tokens.ts';

export interface Presented {
  kind: 'key' | 'token' | 'pass';
  secret: string;
  /** What a signed URL's pass is presented for. */
  target?: string;
  /** A cookie that came without an origin that we trust. */
  isAmbient: boolean;
}

function isTrustedOrigin({ headers }: RequestInfo, config: Config, publicUrl: string): boolean {
  const origin = URL.parse(headers.origin ?? '');
  if (!origin) return false;
  return (
    origin.host === headers.host ||
    origin.origin === new URL(publicUrl).origin ||
    config.LVNG_CORS_ORIGINS.includes(origin.origin)
  );
}

function signatureIn({ method, url }: NonNullable<RequestInfo['signed']>): Presented | undefined {
  const parsed = URL.parse(`http://server${url}`);
  const [secret, ...others] = parsed?.searchParams.getAll(SIGNATURE_PARAMETER) ?? [];
  if (!parsed || secret === undefined) return undefined;
  if (others.length > 0 || (method !== 'GET' && method !== 'HEAD'))
    throw invalidCredentials('not the request that was signed');
  return { kind: 'pass', secret, target: targetOf(parsed), isAmbient: false };
}

/** The one credential that counts. A key wins over a session, and a bad one never falls back. */
export function presentedCredential(
  requestInfo: RequestInfo,
  config: Config,
  publicUrl: string,
): Presented | undefined {
  const signature = requestInfo.signed && signatureIn(requestInfo.signed);
  if (signature) return signature;

  const { authorization = '', cookie, 'x-api-key': headerKey } = requestInfo.headers;
  const bearer = /^bearer(?:\s+|$)(.*)$/i.exec(authorization)?.[1];

  const key = bearer?.startsWith('lvng_') ? bearer : headerKey || requestInfo.queryKey;
  if (key) {
    if (typeof key !== 'string') throw invalidCredentials('more than one key');
    const secret = key.trim();
    return {
      kind: secret.startsWith(DERIVED_PREFIXES.token) ? 'pass' : 'key',
      secret,
      isAmbient: false,
    };
  }
  if (bearer !== undefined) return { kind: 'token', secret: bearer, isAmbient: false };

  const secret = cookie && tokenFromCookies(cookie, config.SUPABASE_URL ?? publicUrl);
  if (!secret) return undefined;
  return { kind: 'token', secret, isAmbient: !isTrustedOrigin(requestInfo, config, publicUrl) };
}
