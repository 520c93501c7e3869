import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';

/** Moves this process's clock forward, until the test is done. Timers and Postgres keep real time. */
export function advanceClock(milliseconds: number) {
  const now = Date.now();
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
  }
  vi.setSystemTime(now + milliseconds);
}

/** Stops this process's clock, until the test is done. Timers and Postgres keep real time. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** For a test that counts in an hour, a day or a month: waits for the next if this one is about to end. */
export async function awayFromEndOf(span: 'hour' | 'day') {
  const length = span === 'hour' ? 3_600_000 : 86_400_000;
  const left = length - (Date.now() % length);
  if (left < 60_000) await sleep(left + 1000);
}
