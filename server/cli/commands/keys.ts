import type { Input } from '../../../sdk/index.ts';
import { bySubcommand, commaList, readArguments } from '../arguments.ts';
import { UsageError } from '../command.ts';
import { show, table } from '../output.ts';
import { connectAsUser, serverUrl } from '../remote/connection.ts';
import { readLogins, saveLogin } from '../remote/logins.ts';

export const usage = `Usage: lvng keys list
       lvng keys create <name> [--scopes <list>] [--days <n>] [--workspace <id>] [--service]
       lvng keys rotate <id> [--grace <seconds>]
       lvng keys revoke <id>

A new key is shown once, alone on standard output. Each takes --json. A key cannot manage keys, so
these use the sign-in of lvng login, or a JWT in LVNG_API_KEY.`;

function numberIn(text: string | undefined, option: string): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+(\.\d+)?$/.test(text)) throw new UsageError(`${option} must be a number.`);
  return Number(text);
}

async function list(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {});
  const keys = await Array.fromAsync((await connectAsUser()).list('api_keys_list'));
  const rows = keys.map((key) => ({ ...key, scopes: key.scopes.join(',') }));
  show(flags, keys, table(rows, ['id', 'name', 'key_prefix', 'scopes', 'last_used_at']));
}

async function create(args: string[]): Promise<void> {
  const {
    words: [name = ''],
    flags,
  } = readArguments(args, ['<name>'], {
    scopes: { type: 'string' },
    days: { type: 'string' },
    workspace: { type: 'string' },
    service: { type: 'boolean' },
  });
  const { data } = await (
    await connectAsUser()
  ).call('api_keys_create', {
    name,
    scopes: commaList(flags.scopes) as Input<'api_keys_create'>['scopes'],
    expires_in_days: numberIn(flags.days, '--days'),
    workspace_id: flags.workspace,
    kind: flags.service ? 'service' : 'user',
  });
  show(flags, data, data.key ?? '');
}

async function rotate(args: string[]): Promise<void> {
  const {
    words: [id = ''],
    flags,
  } = readArguments(args, ['<id>'], { grace: { type: 'string' } });
  const grace_seconds = numberIn(flags.grace, '--grace');
  const { data } = await (await connectAsUser()).call('api_keys_rotate', { id, grace_seconds });
  const login = readLogins().servers[serverUrl()];
  if (login?.key_id === data.id && data.key) saveLogin(serverUrl(), { ...login, key: data.key });
  show(flags, data, data.key ?? '');
}

async function revoke(args: string[]): Promise<void> {
  const {
    words: [id = ''],
    flags,
  } = readArguments(args, ['<id>'], {});
  await (await connectAsUser()).call('api_keys_revoke', { id });
  show(flags, { revoked: id }, 'Revoked.');
}

export const run = bySubcommand({ list, create, rotate, revoke });
