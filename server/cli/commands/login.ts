import { hostname } from 'node:os';
import type { Input } from '../../../sdk/index.ts';
import { commaList, readArguments } from '../arguments.ts';
import { plain, show } from '../output.ts';
import { asUser, checkedToken, serverUrl } from '../remote/connection.ts';
import { endLogin } from '../remote/end-login.ts';
import { loginsFile, readLogins, saveLogin, type Session } from '../remote/logins.ts';
import { Questions } from '../remote/questions.ts';
import { SignIn } from '../remote/sign-in.ts';

export const usage = `Usage: lvng login [options]

Signs in, makes an API key, and stores it where only you can read it. It asks for your password, and
with none mails you a code. Off a terminal, the answers are the lines of standard input.

  --url <address>    The server (LVNG_API_URL, else the last login's, else http://127.0.0.1:3000)
  --email <address>  Who you are
  --with-token       Read a JWT in place of a password
  --customer <id>    One of your customers, in place of your default
  --scopes <list>    The key's scopes (admin for an admin, else read,write,execute)
  --json             Answer in JSON`;

async function signIn(url: string, questions: Questions, givenEmail?: string): Promise<Session> {
  const service = await SignIn.of(url);
  const email = (givenEmail ?? (await questions.ask('Email'))).trim();
  const password = await questions.ask('Password (or none, to be mailed a code)', {
    isSecret: true,
  });
  if (password) return service.byPassword(email, password);
  await service.mailCode(email);
  return service.byCode(email, (await questions.ask('The code in the mail')).trim());
}

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {
    url: { type: 'string' },
    email: { type: 'string' },
    'with-token': { type: 'boolean' },
    customer: { type: 'string' },
    scopes: { type: 'string' },
  });
  const url = serverUrl(flags.url);
  const earlier = readLogins().servers[url];
  const questions = new Questions();
  const session = flags['with-token']
    ? { access_token: checkedToken(await questions.ask('Token', { isSecret: true }), 'The token') }
    : await signIn(url, questions, flags.email);
  questions.close();

  const user = asUser(url, session, flags.customer);
  const { data: me } = await user.call('me_get');
  const scopes = commaList(flags.scopes) ?? (me.role === 'member' ? undefined : ['admin']);
  const { data: made } = await user.call('api_keys_create', {
    name: `lvng on ${hostname()}`,
    scopes: scopes as Input<'api_keys_create'>['scopes'],
  });
  const problem = earlier && (await endLogin(url, earlier));
  if (problem)
    console.error(`The earlier key, ${earlier.key_id}, was not revoked: ${plain(problem)}`);
  const { customer_id, email } = me;
  saveLogin(
    url,
    { key: made.key ?? '', key_id: made.id, customer_id, session },
    { isCurrent: true },
  );
  show(
    flags,
    { url, email, customer_id, key_id: made.id, scopes: made.scopes },
    `Signed in at ${url} as ${plain(email ?? me.display_name)}. The key is in ${loginsFile()}.`,
  );
}
