import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../core/startup-error.ts';

/** Long enough for a server that is on its way out to let go. */
const PATIENCE_MS = 3000;
const SQLITE_BUSY = 5;

/**
 * Creates the folder and holds it until the returned function is called.
 *
 * Node has no flock, but SQLite takes a file lock, which the system drops when its process dies.
 * So no lock is ever stale, and a reused process id cannot be mistaken for a server.
 */
export async function lockDataFolder(folder: string): Promise<() => void> {
  const pidFile = path.join(folder, 'server.pid');
  try {
    if (mkdirSync(folder, { recursive: true, mode: 0o700 })) {
      writeFileSync(path.join(folder, '.gitignore'), '*\n');
    }
    const lock = new DatabaseSync(path.join(folder, 'server.lock'));
    const deadline = Date.now() + PATIENCE_MS;
    while (!tryLock(lock)) {
      if (Date.now() > deadline) {
        lock.close();
        throw new StartupError(
          `Another lvng (process ${readFileSync(pidFile, 'utf8').trim()}) is using the data folder ${folder}. Stop it, or set LVNG_DATA_DIR to another folder.`,
        );
      }
      await sleep(50);
    }
    writeFileSync(pidFile, `${process.pid}\n`);
    return () => lock.close();
  } catch (error) {
    if (error instanceof StartupError || !(error instanceof Error)) throw error;
    throw new StartupError(
      `Cannot use the data folder ${folder} (${error.message}). Run as the user who owns it, or set LVNG_DATA_DIR to a folder that you can write to.`,
    );
  }
}

function tryLock(lock: DatabaseSync): boolean {
  try {
    lock.exec('pragma journal_mode = memory; begin exclusive');
    return true;
  } catch (error) {
    if (error instanceof Error && 'errcode' in error && error.errcode === SQLITE_BUSY) return false;
    throw error;
  }
}
