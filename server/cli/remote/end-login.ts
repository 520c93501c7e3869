import { LvngError } from '../../../sdk/index.ts';
import { Failure } from '../command.ts';
import { asUser, liveSession } from './connection.ts';
import type { Login } from './logins.ts';
import { SignIn } from './sign-in.ts';

/** Revokes its key, and ends its session. Gives the reason when the key may still work. */
export async function endLogin(url: string, login: Login): Promise<string | undefined> {
  try {
    const session = await liveSession(url, login);
    await asUser(url, session, login.customer_id).call('api_keys_revoke', { id: login.key_id });
    // A token that the user gave is theirs to end.
    if (session.refresh_token) await (await SignIn.of(url)).end(session).catch(() => {});
    return undefined;
  } catch (error) {
    if (error instanceof LvngError || error instanceof Failure) return error.message;
    throw error;
  }
}
