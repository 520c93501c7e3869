import { decodeJwt, SignJWT } from 'jose';
import { isJsonObject } from '../../../core/json.ts';

const NAMES = ['display_name', 'full_name', 'name'];

/** Supabase's tokens carry the name that a user signed up with, and Lite's do not, so it is added. */
export async function withNameClaims(answer: Response, jwtSecret: string): Promise<string> {
  const text = await answer.text();
  const session: unknown = answer.ok && text.startsWith('{') && JSON.parse(text);
  if (!isJsonObject(session) || typeof session.access_token !== 'string') return text;

  const { user_metadata } = Object(session.user) as { user_metadata?: Record<string, unknown> };
  const names = NAMES.flatMap((key) => {
    const name = user_metadata?.[key];
    return typeof name === 'string' ? [[key, name.slice(0, 200)] as const] : [];
  });
  if (names.length === 0) return text;
  const claims = { ...decodeJwt(session.access_token), user_metadata: Object.fromEntries(names) };
  const access_token = await new SignJWT(claims)
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .sign(Buffer.from(jwtSecret));
  return JSON.stringify({ ...session, access_token });
}
