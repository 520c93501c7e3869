import { expect, test, vi } from 'vitest';
import { TookTooLong, withinTime } from '../../server/core/time-limit.ts';

/** Time passes, and the thread does no work, as on a machine that has stalled. */
const stall = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

test('work that lost its time to a stall gets one more try', () => {
  const [work, onStopped] = [vi.fn(() => 'done').mockImplementationOnce(stall), vi.fn()];
  expect(withinTime(500, work, onStopped)).toBe('done');
  expect(onStopped).toHaveBeenCalledOnce();
});

test('and no third', () => {
  const work = vi.fn(stall);
  expect(() => withinTime(200, work)).toThrow(TookTooLong);
  expect(work).toHaveBeenCalledTimes(2);
});
