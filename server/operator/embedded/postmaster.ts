import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../core/startup-error.ts';
import { spawnIn, type Cluster } from './cluster.ts';

/** Postgres's "fast" shutdown: it ends the sessions and writes a checkpoint. */
const SHUT_DOWN = 'SIGINT';
const ORPHAN_PATIENCE_MS = 30_000;
const POLL_MS = 20;

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  // Failed statements quote tenants' rows, and would let a client grow the log at will.
  'log_min_messages=log',
  'log_min_error_statement=panic',
  'log_checkpoints=off',
];

export interface Postmaster {
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

type Folder = Pick<Cluster, 'folder'>;

export const logFile = (cluster: Cluster): string => `${cluster.folder}.log`;
const pidFile = (cluster: Folder): string => path.join(cluster.folder, 'postmaster.pid');

/** Shows on the command line. It follows a folder that is moved, and differs for a copy. */
function identity(cluster: Folder): string {
  const { dev, ino } = statSync(cluster.folder, { bigint: true });
  return `cluster_name=lvng-${dev}-${ino}-embedded`;
}

/** Resolves once Postgres accepts connections. The caller holds the data folder's lock. */
export async function startPostmaster(
  cluster: Cluster,
  port: number,
  flags: string[],
): Promise<Postmaster> {
  await stopOrphan(cluster);
  const settings = [identity(cluster), `port=${port}`, ...SETTINGS];
  const log = openSync(logFile(cluster), 'a', 0o600);
  // In a process group of its own, so that Ctrl-C does not reach it while requests still need it.
  const child = spawnIn(
    cluster,
    'postgres',
    [...settings.flatMap((setting) => ['-c', setting]), ...flags],
    { detached: true, stdio: ['ignore', log, log] },
  );
  closeSync(log);
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  tieToThisProcess(child);

  while (readPidFile(cluster)?.status !== 'ready') {
    if (await Promise.race([exited, sleep(POLL_MS)])) {
      const lastLines = readIfPresent(logFile(cluster)).trim().split('\n').slice(-6).join('\n');
      throw new StartupError(
        `The embedded Postgres did not start. ${logFile(cluster)} ends with:\n${lastLines}\nFix that, or set LVNG_DATA_DIR to another folder.`,
      );
    }
  }
  return {
    exited,
    async stop() {
      child.kill(SHUT_DOWN);
      await exited;
    },
  };
}

/** However this process ends, even by kill -9, the pipe closes and the shell stops Postgres. */
function tieToThisProcess(postgres: ChildProcess): void {
  const watcher = spawn('/bin/sh', ['-c', `read line; kill -INT ${postgres.pid}`], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Without a shell, the next start stops the orphan.
  watcher.on('error', () => {});
  postgres.once('exit', () => watcher.kill());
}

async function stopOrphan(cluster: Cluster): Promise<void> {
  const pid = readPidFile(cluster)?.pid;
  // After a reboot the id may be any other process's.
  const isAlive = (id: number): boolean => commandLine(id).includes(identity(cluster));
  if (pid && isAlive(pid)) {
    spawnSync('/bin/sh', ['-c', `kill -INT ${pid}`]);
    const deadline = Date.now() + ORPHAN_PATIENCE_MS;
    while (isAlive(pid)) {
      if (Date.now() > deadline) {
        throw new StartupError(
          `The Postgres of an earlier start does not stop. End it with: kill -QUIT ${pid}`,
        );
      }
      await sleep(POLL_MS);
    }
  }
  rmSync(pidFile(cluster), { force: true });
}

/** The port of the Postgres that runs on this folder now, if one does. */
export function runningPort(cluster: Folder): number | undefined {
  const { pid = 0, port, status } = readPidFile(cluster) ?? {};
  return status === 'ready' && commandLine(pid).includes(identity(cluster)) ? port : undefined;
}

function readPidFile(cluster: Folder): { pid: number; port: number; status?: string } | undefined {
  const lines = readIfPresent(pidFile(cluster)).split('\n');
  const pid = Number(lines[0]);
  return pid > 0 ? { pid, port: Number(lines[3]), status: lines[7]?.trim() } : undefined;
}

function commandLine(pid: number): string {
  if (existsSync('/proc/self')) return readIfPresent(`/proc/${pid}/cmdline`);
  return spawnSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
}

function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
