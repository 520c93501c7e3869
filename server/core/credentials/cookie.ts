import { parseCookie } from 'cookie';
import { z } from 'zod';
import { invalidCredentials } from '../errors.ts';

const SESSION_COOKIE = /^(sb-.+-auth-token)(?:\.0)?$/;
const BASE64_MARK = 'base64-';
const session = z.object({ access_token: z.string() });

/** A long value is split over `name.0`, `name.1`, … and ends at the first gap. */
function joinChunks(cookies: Record<string, string | undefined>, name: string): string {
  let value = '';
  for (let index = 0; cookies[`${name}.${index}`]; index++) value += cookies[`${name}.${index}`];
  return value;
}

/**
 * The access token in an `@supabase/ssr` cookie. The cookie is unsigned, so nothing else in it
 * counts. Browsers share a host's cookies between ports, so `projectUrl` picks among several.
 */
export function tokenFromCookies(header: string, projectUrl: string): string | undefined {
  const cookies = parseCookie(header);
  const names = Object.keys(cookies).flatMap((name) => SESSION_COOKIE.exec(name)?.[1] ?? []);
  const projectName = `sb-${new URL(projectUrl).hostname.split('.')[0]}-auth-token`;
  const name = names.includes(projectName) ? projectName : names[0];
  if (!name) return undefined;

  const value = cookies[name] || joinChunks(cookies, name);
  const json = value.startsWith(BASE64_MARK)
    ? Buffer.from(value.slice(BASE64_MARK.length), 'base64url').toString()
    : value;
  try {
    return session.parse(JSON.parse(json)).access_token;
  } catch {
    throw invalidCredentials('malformed cookie');
  }
}
