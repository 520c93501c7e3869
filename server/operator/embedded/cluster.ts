import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { StartupError } from '../../core/startup-error.ts';
import type { Account } from './account.ts';
import type { Secrets } from './secrets.ts';

export const DATABASE = 'lvng';
export const OWNER = 'lvng_owner';
export const SUPERUSER = 'postgres';

/** Postgres's files, and what it takes to run its programs on them. */
export interface Cluster {
  folder: string;
  binaries: string;
  account: Account | undefined;
}

export function spawnIn(
  { folder, binaries, account }: Cluster,
  program: string,
  args: string[],
  options: SpawnOptions,
): ChildProcess {
  // A borrowed account may be unable to walk the path (a 0700 home). The child enters the folder
  // while it is still root, and from there this name leads to it without that walk.
  const PGDATA = account && existsSync('/proc/self/cwd') ? '/proc/self/cwd' : folder;
  return spawn(path.join(binaries, program), args, {
    ...account,
    ...options,
    cwd: folder,
    env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC', PGDATA },
  });
}

/** Files that root created or restored from a backup must belong to the account that runs them. */
export function handOver({ folder, account }: Cluster): void {
  if (!account || statSync(folder).uid === account.uid) return;
  spawnSync('chown', ['-R', `${account.uid}:${account.gid}`, folder]);
}

/** Builds the cluster under another name, so that an interrupted start leaves no half of one. */
export async function createCluster(cluster: Cluster, secrets: Secrets): Promise<void> {
  const draftPrefix = `${cluster.folder}.new-`;
  await removeDrafts(draftPrefix);
  const draft = { ...cluster, folder: await mkdtemp(draftPrefix) };
  handOver(draft);
  await run(draft, 'initdb', [
    `--username=${SUPERUSER}`,
    '--auth-local=reject',
    '--auth-host=scram-sha-256',
    '--encoding=UTF8',
    // Byte order for sorting, so that no system upgrade can invalidate an index; Unicode for case.
    '--locale=C',
    `--lc-ctype=${process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8'}`,
  ]);
  await run(
    draft,
    'postgres',
    ['--single', '-c', 'exit_on_error=on', '-c', 'log_min_error_statement=panic', 'postgres'],
    `alter role ${SUPERUSER} password '${secrets.superuserPassword}'
     create role ${OWNER} login createrole createdb bypassrls password '${secrets.ownerPassword}'
     create database ${DATABASE} owner ${OWNER}\n`,
  );
  await rename(draft.folder, cluster.folder);
}

async function removeDrafts(prefix: string): Promise<void> {
  const parent = path.dirname(prefix);
  for (const name of await readdir(parent)) {
    if (!name.startsWith(path.basename(prefix))) continue;
    // The interrupted initdb may still be writing there.
    await rm(path.join(parent, name), { recursive: true, force: true, maxRetries: 10 });
  }
}

async function run(cluster: Cluster, program: string, args: string[], input = ''): Promise<void> {
  const child = spawnIn(cluster, program, args, { stdio: ['pipe', 'ignore', 'pipe'] });
  // A program that fails before it reads its input is reported by its exit code.
  child.stdin?.on('error', () => {}).end(input);
  const [errors] = await Promise.all([child.stderr && text(child.stderr), once(child, 'close')]);
  if (child.exitCode === 0) return;
  throw new StartupError(
    `Could not create the embedded database:\n${errors?.trim()}\nSet LVNG_DATA_DIR to a folder on a local disk with free space, or DATABASE_URL to a Postgres of your own.`,
  );
}
