import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { StartupError } from '../../core/startup-error.ts';

export interface Account {
  uid: number;
  gid: number;
}

/** Postgres refuses to run as root, so root borrows an account. Anyone else needs none. */
export function postgresAccount(cluster: string): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const existing = statSync(cluster, { throwIfNoEntry: false });
  if (existing && existing.uid !== 0) return { uid: existing.uid, gid: existing.gid };
  const account = lookUp('postgres') ?? lookUp('nobody');
  if (account) return account;
  throw new StartupError(
    'Postgres does not run as root, and there is no user "postgres" or "nobody". Add one (useradd --system postgres), or start as an ordinary user.',
  );
}

function lookUp(name: string): Account | undefined {
  const id = (flag: string): number =>
    Number.parseInt(spawnSync('id', [flag, name], { encoding: 'utf8' }).stdout, 10);
  const uid = id('-u');
  return uid > 0 ? { uid, gid: id('-g') } : undefined;
}
