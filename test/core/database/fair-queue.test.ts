import * as fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { FairQueue } from '../../../server/core/database/fair-queue.ts';

vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
afterAll(() => void vi.useRealTimers());

const settle = () => new Promise(setImmediate);

test('tenants take turns, however long the queue of one is', async () => {
  const queue = new FairQueue(1, 5000);
  const order = [];
  await Promise.all(
    ['a', 'a', 'a', 'a', 'b', 'b', 'c'].map(async (tenant) => {
      await queue.take({ tenant, isNewWork: true });
      order.push(tenant);
      await settle();
      queue.give(tenant);
    }),
  );
  expect(order.join('')).toBe('aabcaba');
});

test('no tenant passes its share, no slot idles while a tenant may have it, and all are served', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 8 }),
      fc.array(fc.oneof(fc.constantFrom('a', 'a', 'b', 'c'), fc.nat()), {
        maxLength: 60,
        size: 'max',
      }),
      async (size, moves) => {
        const queue = new FairQueue(size, 5000);
        const share = Math.max(Math.floor(size * 0.75), 1);
        const [holders, waiters]: string[][] = [[], []];
        const heldBy = (tenant) => holders.filter((one) => one === tenant).length;
        for (const move of [...moves, ...moves.map(() => 0)]) {
          if (typeof move === 'string') {
            waiters.push(move);
            void queue
              .take({ tenant: move, isNewWork: false })
              .then(() => holders.push(...waiters.splice(waiters.indexOf(move), 1)));
          } else if (holders.length > 0) queue.give(holders.splice(move % holders.length, 1)[0]);
          await settle();
          expect(Math.max(0, ...holders.map(heldBy))).toBeLessThanOrEqual(share);
          expect(holders.length).toBeLessThanOrEqual(size);
          if (holders.length < size)
            expect(waiters.filter((tenant) => heldBy(tenant) < share)).toEqual([]);
        }
        expect([queue.held, queue.waiting, waiters]).toEqual([0, 0, []]);
      },
    ),
    { seed: 8, numRuns: 60 },
  ));

describe('a tenant with a backlog', () => {
  /** It has 7 of 10 slots. `holdsAfter` ends all of its work, and says how much begins. */
  function flooded({
    utilization = 1,
    hasCompany = true,
    isNewWork = true,
    isAnonymous = false,
  } = {}) {
    performance.eventLoopUtilization = () => ({ idle: 0, active: 0, utilization });
    const queue = new FairQueue(10, 5000);
    for (let count = 0; count < 100; count++)
      void queue.take({ tenant: 'flood', isNewWork }).catch(() => {});
    const holdsAfter = (milliseconds: number) => {
      if (hasCompany) {
        void queue.take({ tenant: 'quiet', isNewWork: true, isAnonymous });
        queue.give('quiet');
      }
      vi.advanceTimersByTime(milliseconds);
      for (let count = queue.held; count > 0; count--) queue.give('flood');
      return queue.held;
    };
    return holdsAfter;
  }

  test('is held back in a busy process, until it has waited half a second', () => {
    const holdsAfter = flooded();
    expect([50, 50, 400, 100].map(holdsAfter)).toEqual([7, 1, 1, 7]);
  });

  test.for([
    ['the process has time to spare', { utilization: 0.4 }],
    ['it is the only one', { hasCompany: false }],
    ['the others are probes and strangers', { isAnonymous: true }],
    ['its work has begun', { isNewWork: false }],
  ] as const)('keeps its share when %s', ([, scene]) => {
    expect(flooded(scene)(100)).toBe(7);
  });
});
