import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { plain, show } from '../output.ts';
import { serverUrl } from '../remote/connection.ts';
import { endLogin } from '../remote/end-login.ts';
import { readLogins, saveLogin } from '../remote/logins.ts';

export const usage = 'Usage: lvng logout [--url <address>] [--json]';

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], { url: { type: 'string' } });
  const url = serverUrl(flags.url);
  const login = readLogins().servers[url];
  if (!login) return show(flags, { url, revoked: null }, `You were not signed in at ${url}.`);

  const problem = await endLogin(url, login);
  saveLogin(url, undefined);
  if (problem) {
    throw new Failure(
      `The key is forgotten here, but was not revoked (${plain(problem)}). Sign in, and run: lvng keys revoke ${login.key_id}`,
    );
  }
  show(flags, { url, revoked: login.key_id }, `Signed out of ${url}. The key is revoked.`);
}
