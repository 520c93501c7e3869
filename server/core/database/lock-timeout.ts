import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const LOCK_TIMEOUT_MS = 500;
const LONGEST_PAUSE_MS = 15_000;
const LOCK_NOT_AVAILABLE = '55P03';
const DEADLOCK = '40P01';

function isLockFailure(error: unknown): boolean {
  if (error instanceof pg.DatabaseError)
    return error.code === LOCK_NOT_AVAILABLE || error.code === DEADLOCK;
  return error instanceof Error && isLockFailure(error.cause);
}

/**
 * Runs a change of the schema, and tries it again for as long as its locks are taken. Every query
 * on a table queues behind a statement that waits to alter it, so a change that simply waited for a
 * backup would stop all traffic. This one stops it for half a second at a time.
 */
export async function withLockTimeout(
  client: pg.Client,
  change: () => Promise<void>,
  onWait: (pauseMs: number) => void = () => {},
): Promise<void> {
  await client.query(`set lock_timeout = ${LOCK_TIMEOUT_MS}`);
  for (let pauseMs = LOCK_TIMEOUT_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    try {
      return await change();
    } catch (error) {
      if (!isLockFailure(error)) throw error;
      await client.query('rollback');
      onWait(pauseMs);
      await sleep(pauseMs);
    }
  }
}
