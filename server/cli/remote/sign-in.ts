// Supabase's sign-in, at the address that the server names.
import { z } from 'zod';
import { LvngClient } from '../../../sdk/index.ts';
import { Failure } from '../command.ts';
import { plain } from '../output.ts';
import type { Session } from './logins.ts';

const TIMEOUT_MS = 30_000;
const granted = z.object({
  access_token: z.string(),
  refresh_token: z.string(),
  expires_in: z.number(),
});

export class SignIn {
  readonly #url: string;
  readonly #key: string;

  static async of(serverUrl: string): Promise<SignIn> {
    const { sign_in } = (
      await new LvngClient({ url: serverUrl, retries: 0 }).call('discovery_capabilities')
    ).data;
    if (!sign_in)
      throw new Failure('This server has no sign-in. Give a JWT to lvng login --with-token.');
    return new SignIn(sign_in.url, sign_in.publishable_key ?? 'none');
  }

  private constructor(url: string, key: string) {
    this.#url = url;
    this.#key = key;
  }

  byPassword(email: string, password: string): Promise<Session> {
    return this.#grant('/token?grant_type=password', { email, password });
  }

  async mailCode(email: string): Promise<void> {
    await this.#post('/otp', { email, create_user: false });
  }

  byCode(email: string, token: string): Promise<Session> {
    return this.#grant('/verify', { type: 'magiclink', email, token });
  }

  refresh({ refresh_token }: Session): Promise<Session> {
    return this.#grant('/token?grant_type=refresh_token', { refresh_token });
  }

  /** Only this session: the user's browsers stay signed in. */
  async end({ access_token }: Session): Promise<void> {
    await this.#post('/logout?scope=local', {}, { authorization: `Bearer ${access_token}` });
  }

  async #grant(path: string, body: object): Promise<Session> {
    const { expires_in, ...tokens } = granted.parse(await this.#post(path, body));
    return { ...tokens, expires_at: Math.floor(Date.now() / 1000) + expires_in };
  }

  async #post(path: string, body: object, headers = {}): Promise<unknown> {
    const response = await fetch(`${this.#url}/auth/v1${path}`, {
      method: 'POST',
      headers: { apikey: this.#key, 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Failure(`The sign-in at ${plain(this.#url)} does not answer.`);
    });
    const answer = Object(await response.json().catch(() => ({}))) as Record<string, unknown>;
    if (response.ok) return answer;
    const reason = answer.msg ?? answer.message ?? answer.error_description ?? response.status;
    throw new Failure(`The sign-in refused: ${plain(reason)}`);
  }
}
