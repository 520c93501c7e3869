import { setImmediate } from 'node:timers/promises';

const BUDGET_MS = 10;

let spentMs = 0;
let nextTurn: Promise<void> | undefined;

/**
 * Each expression is bounded, but a tenant can have thousands ready at once. Once they have had
 * their share of one turn of the event loop, the rest wait for the next, and requests get theirs.
 */
export async function paced<Result>(work: () => Result): Promise<Result> {
  while (spentMs > BUDGET_MS) await nextTurn;
  nextTurn ??= setImmediate().then(() => {
    spentMs = 0;
    nextTurn = undefined;
  });
  const startedAt = performance.now();
  try {
    return work();
  } finally {
    spentMs += performance.now() - startedAt;
  }
}
