import { Script, createContext } from 'node:vm';

export class TookTooLong extends Error {
  constructor(milliseconds: number) {
    super(`it takes longer than the limit of ${milliseconds} ms`);
  }
}

const callWork = new Script('work()');
let stage: { work?: () => unknown } | undefined;

/** For synchronous work whose length a tenant decides. Only `vm` can interrupt that. */
export function withinTime<Result>(milliseconds: number, work: () => Result): Result {
  stage ??= createContext({});
  stage.work = work;
  try {
    return callWork.runInContext(stage, { timeout: milliseconds }) as Result;
  } catch (error) {
    const isTimeout = (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw isTimeout ? new TookTooLong(milliseconds) : error;
  } finally {
    stage.work = undefined;
  }
}
