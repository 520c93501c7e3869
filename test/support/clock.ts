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
