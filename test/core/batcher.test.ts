import { expect, test } from 'vitest';
import { createBatcher } from '../../server/core/batcher.ts';

function doubling(shareOf?: (item: number) => number) {
  const batches: number[][] = [];
  const double = createBatcher<number, number>(async (items) => {
    batches.push(items);
    if (items.includes(13)) throw new Error('unlucky');
    return items.map((item) => item * 2);
  }, shareOf);
  return { batches, double };
}

test('items of one key go together, until a batch is full', async () => {
  const { batches, double } = doubling((item) => item / 3);
  const results = await Promise.all([
    double('a', 1),
    double('b', 9),
    double('a', 2),
    double('a', 1),
  ]);
  expect(results).toEqual([2, 18, 4, 2]);
  expect(batches).toEqual([[1, 2], [9], [1]]);
  expect(await double('a', 5)).toBe(10);
});

test('an item that fails takes no other with it', async () => {
  const { double } = doubling();
  expect(await Promise.allSettled([1, 13, 2].map((item) => double('a', item)))).toMatchObject([
    { value: 2 },
    { reason: { message: 'unlucky' } },
    { value: 4 },
  ]);
});
