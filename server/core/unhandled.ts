import type { Logger } from './logger.ts';

/**
 * Node.js ends the process when a promise fails and nobody waits for it. One missing `await` in an
 * app's code would so stop every customer's requests. Returns what undoes this.
 */
export function logUnhandledRejections(logger: Logger): () => Promise<void> {
  const log = (err: unknown): void =>
    logger.error({ err }, 'A promise failed that nothing waits for. Is an await missing?');
  process.on('unhandledRejection', log);
  return () => Promise.resolve(void process.off('unhandledRejection', log));
}
