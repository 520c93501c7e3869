import { fork } from 'node:child_process';
import { on } from 'node:events';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Format } from '../formats.ts';
import type { Batch } from '../passages.ts';
import { Unreadable } from './unreadable.ts';

export interface Order {
  name: string;
  format: Format;
  /** How many passages an earlier attempt has stored. */
  skipped: number;
  maxMegabytes: number;
}

/** With neither field, the file has ended. */
export interface Report {
  batch?: Batch;
  error?: string;
}

// `.ts` in the sources, and `.js` once built.
const CHILD = path.join(import.meta.dirname, `child${path.extname(import.meta.filename)}`);

/**
 * Reads a file in a process of its own, which has none of the server's environment: a parser that
 * loops, swells or crashes takes only that down.
 */
export async function* readApart(
  parts: AsyncIterable<Buffer>,
  order: Order,
  { timeoutMs, signal }: { timeoutMs: number; signal: AbortSignal },
): AsyncGenerator<Batch> {
  const child = fork(CHILD, [JSON.stringify(order)], {
    env: {},
    execArgv: [`--max-old-space-size=${order.maxMegabytes}`],
    stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
  });
  const failed = new AbortController();
  const ended = AbortSignal.any([signal, failed.signal]);
  const timer = setTimeout(
    () =>
      failed.abort(
        new Unreadable(
          `Reading the file took longer than the limit of ${timeoutMs / 1000} seconds`,
        ),
      ),
    timeoutMs,
  );
  child.on('error', (error) => failed.abort(error));
  child.on('exit', (code, cause) => {
    const isOutOfMemory = cause === 'SIGKILL' || cause === 'SIGABRT';
    failed.abort(
      isOutOfMemory
        ? new Unreadable(
            `Reading the file took more than the limit of ${order.maxMegabytes} MB of memory`,
          )
        : new Error(`The process that read a file ended with ${cause ?? code}`),
    );
  });
  if (child.stdin) {
    pipeline(parts, child.stdin).catch((error: NodeJS.ErrnoException) => {
      // When the process has ended, its exit tells why.
      if (!/^(EPIPE|ECONNRESET|ERR_STREAM)/.test(error.code ?? '')) failed.abort(error);
    });
  }

  try {
    for await (const [{ batch, error }] of on(child, 'message', { signal: ended }) as AsyncIterable<
      [Report]
    >) {
      // The parser is done: from here the pace is the database's.
      clearTimeout(timer);
      if (error) throw new Unreadable(error);
      if (!batch) return;
      child.send('more', () => {});
      yield batch;
    }
  } catch (error) {
    ended.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(timer);
    child.kill('SIGKILL');
  }
}
