import * as fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Line } from '../../../server/core/database/line.ts';

// So that no turn is a long one, however slow the machine.
vi.useFakeTimers({ toFake: ['performance'] });

const settle = () => new Promise(setImmediate);

test('lanes take turns, however long one of them is', async () => {
  const line = new Line(1);
  const order = [];
  await Promise.all(
    ['a', 'a', 'a', 'a', 'b', 'b', 'c'].map(async (lane) => {
      await line.take({ lane, isNewWork: true });
      order.push(lane);
      await settle();
      line.give(lane);
    }),
  );
  expect(order.join('')).toBe('aabcaba');
});

test('no lane passes its share, no place idles while a lane may have it, and all are served', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 8 }),
      fc.array(fc.oneof(fc.constantFrom('a', 'a', 'b', 'c'), fc.nat()), {
        maxLength: 60,
        size: 'max',
      }),
      async (size, moves) => {
        const line = new Line(size);
        const share = Math.max(Math.floor(size * 0.75), 1);
        const [holders, waiters]: string[][] = [[], []];
        const heldBy = (lane) => holders.filter((one) => one === lane).length;
        for (const move of [...moves, ...moves.map(() => 0)]) {
          if (typeof move === 'string') {
            waiters.push(move);
            void line
              .take({ lane: move, isNewWork: false })
              .then(() => holders.push(...waiters.splice(waiters.indexOf(move), 1)));
          } else if (holders.length > 0) line.give(holders.splice(move % holders.length, 1)[0]);
          await settle();
          expect(Math.max(0, ...holders.map(heldBy))).toBeLessThanOrEqual(share);
          expect(holders.length).toBeLessThanOrEqual(size);
          if (holders.length < size)
            expect(waiters.filter((lane) => heldBy(lane) < share)).toEqual([]);
        }
        expect([line.held, line.waiting, waiters]).toEqual([0, 0, []]);
      },
    ),
    { seed: 8, numRuns: 60 },
  ));

test('a lane gets one place in a turn of the event loop, and holds no other lane up', async () => {
  const line = new Line(8);
  for (const lane of 'aaaaaaaab') void line.take({ lane, isNewWork: true });
  const held = [];
  for (; held.length < 7; await settle()) held.push(line.held);
  expect(held).toEqual([2, 3, 4, 5, 6, 7, 7]);
  for (const lane of 'aaaaaab') line.give(lane);
  await settle();
  await settle();
  expect([line.held, line.waiting]).toEqual([2, 0]);
});

test('after a long turn, a lane gets more places in the next', async () => {
  const line = new Line(8);
  for (const lane of 'aaaaaa') void line.take({ lane, isNewWork: true });
  vi.advanceTimersByTime(10);
  await settle();
  expect(line.held).toBe(4);
  for (let left = 6; left > 0; left--) {
    line.give('a');
    await settle();
  }
  expect([line.held, line.waiting]).toEqual([0, 0]);
});
