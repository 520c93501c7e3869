// Which server a command talks to, and as whom.
import { LvngClient } from '../../../sdk/index.ts';
import { Failure, UsageError } from '../command.ts';
import { readLogins, saveLogin, type Login, type Session } from './logins.ts';
import { SignIn } from './sign-in.ts';

const DEFAULT_URL = 'http://127.0.0.1:3000';
const REFRESH_AHEAD_SECONDS = 60;

export function serverUrl(given?: string): string {
  const text = given ?? (process.env.LVNG_API_URL?.trim() || readLogins().current) ?? DEFAULT_URL;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search) {
    throw new UsageError(
      `${given ? '--url' : 'LVNG_API_URL'} must be the server's address, such as ${DEFAULT_URL}.`,
    );
  }
  return (url.origin + url.pathname).replace(/(\/api\/v2|\/mcp)?\/*$/, '');
}

export function checkedToken(text: string, source: string): string {
  const token = text.trim().replace(/^bearer\s+/i, '');
  if (!/^[\w.-]+$/.test(token)) throw new UsageError(`${source} must be an lvng_sk_ key or a JWT.`);
  return token;
}

function tokenFromEnvironment(): string | undefined {
  const text = process.env.LVNG_API_KEY;
  return text?.trim() ? checkedToken(text, 'LVNG_API_KEY') : undefined;
}

/** LVNG_API_KEY, else the key that was stored for this server. */
export function credential(): { url: string; token: string } {
  const url = serverUrl();
  const token = tokenFromEnvironment() ?? readLogins().servers[url]?.key;
  if (!token)
    throw new Failure(`You are not signed in at ${url}. Set LVNG_API_KEY, or run lvng login.`);
  return { url, token };
}

// A person is waiting, and a server that is not running will not be in a few seconds.
export const connect = (): LvngClient => new LvngClient({ ...credential(), retries: 1 });

export async function liveSession(url: string, login: Login): Promise<Session> {
  const { expires_at = Infinity } = login.session;
  if (expires_at - REFRESH_AHEAD_SECONDS > Date.now() / 1000) return login.session;
  const session = await (await SignIn.of(url)).refresh(login.session).catch((error: Error) => {
    throw new Failure(`${error.message}. Run lvng login.`);
  });
  saveLogin(url, { ...login, session });
  return session;
}

export function asUser(url: string, session: Session, customerId?: string): LvngClient {
  return new LvngClient({ url, token: session.access_token, customerId, retries: 1 });
}

/** For what a key may not do: managing keys. */
export async function connectAsUser(): Promise<LvngClient> {
  const url = serverUrl();
  const token = tokenFromEnvironment();
  if (token && !token.startsWith('lvng_')) return asUser(url, { access_token: token });
  const login = readLogins().servers[url];
  if (!login)
    throw new Failure(`Keys are managed by a signed-in user, not by a key. Run lvng login.`);
  return asUser(url, await liveSession(url, login), login.customer_id);
}
