import type { Logger } from '../logger.ts';

export type Task = () => unknown;

/** The change is saved by now, so a task that fails is logged and the others still run. */
export async function runAfterCommit(
  tasks: readonly Task[],
  name: string,
  logger: Logger,
  requestId?: string,
): Promise<void> {
  for (const task of tasks) {
    try {
      await task();
    } catch (err) {
      logger.error({ err, request_id: requestId }, `${name} was saved, but what follows it failed`);
    }
  }
}
