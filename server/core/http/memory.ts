// Large bodies and answers stay in memory while they wait, and a few dozen could fill it.
import { finished } from 'node:stream';
import { getHeapStatistics } from 'node:v8';
import type { Response } from 'express';
import { Overloaded } from '../errors.ts';
import { FairSemaphore } from '../limits/fair-semaphore.ts';
import { requestInfoOf } from './request-info.ts';

const LARGE_BYTES = 128 * 1024;
const { heap_size_limit: HEAP_BYTES } = getHeapStatistics();
// An answer waits as bytes, outside the heap.
const BUDGETS = {
  bodies: new FairSemaphore(HEAP_BYTES / 4),
  answers: new FairSemaphore(HEAP_BYTES),
};

/** Until the response has been sent. Throws a 503 when the customer has its share. */
export function reserveMemory(kind: keyof typeof BUDGETS, bytes: number, response: Response): void {
  if (bytes < LARGE_BYTES) return;
  const { caller, address } = requestInfoOf(response);
  const release = BUDGETS[kind].take(caller?.scope.tenant ?? address, bytes);
  if (!release) throw new Overloaded(`too many large ${kind} are under way`);
  finished(response, release);
}
