import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';

export function postgresPid(dataDir: string) {
  return Number.parseInt(readFileSync(path.join(dataDir, 'postgres', 'postmaster.pid'), 'utf8'));
}

/** A zombie has ended: a container may have no init that collects it. */
export function isRunning(pid: number) {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' });
  return /^[^Z]/.test(state.stdout.trim());
}

/** The shell that stops a server's Postgres when that server dies. */
export function watcherPid(serverPid: number) {
  const found = spawnSync('pgrep', ['-P', String(serverPid), '-x', 'sh'], { encoding: 'utf8' });
  return Number.parseInt(found.stdout);
}
