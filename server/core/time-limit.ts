import { Script, createContext } from 'node:vm';

export class TookTooLong extends Error {
  constructor(milliseconds: number) {
    super(`it takes longer than the limit of ${milliseconds} ms`);
  }
}

const callWork = new Script('work()');
let stage: { work?: () => unknown } | undefined;

/** A clock that stands still while this thread waits for a processor. */
export function busyMs(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

/**
 * For synchronous work whose length a tenant decides. Only `vm` can interrupt that, and by the
 * wall's clock. So work that had a processor for under half of its time gets a second try.
 */
export function withinTime<Result>(
  milliseconds: number,
  work: () => Result,
  onStopped?: () => void,
): Result {
  stage ??= createContext({});
  for (let isLast = false; ; isLast = true) {
    const startedAt = busyMs();
    stage.work = work;
    try {
      return callWork.runInContext(stage, { timeout: milliseconds }) as Result;
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      onStopped?.();
      if (isLast || busyMs() - startedAt > milliseconds / 2) throw new TookTooLong(milliseconds);
    } finally {
      stage.work = undefined;
    }
  }
}
