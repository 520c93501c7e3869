import { expect, test } from 'vitest';
import { runChaos } from './chaos.ts';
import { repeatsOfFinishedSteps } from './verdict.ts';

test(
  'nothing is lost or repeated while servers are killed and Postgres crashes',
  { timeout: 600_000 },
  async () => {
    const { work, faults, recoveries } = await runChaos({ runs: 200, runsASecond: 8, seed: 1 });
    expect(Object.entries(faults).filter(([, count]) => count !== 0)).toEqual([]);
    expect(new Set(recoveries.map(({ kind }) => kind)).size).toBe(3);
    expect(work['runs acknowledged']).toBe(200);
    expect(work['schedule firings']).toBeGreaterThanOrEqual(80);
  },
);

test.each([
  ['reserve:a reserve:a charge:b ship:c', 0],
  ['reserve:a charge:b reserve:a ship:c', 1],
  ['reserve:a reserve:x charge:b ship:c', 1],
  ['reserve:a charge:b ship:c ship:c ship:c', 1],
])('the verdict on %s is %i', (calls, repeats) => {
  const effects = calls
    .split(' ')
    .map((call, at) => ({ step: call.split(':')[0], key: call.split(':')[1], at }));
  expect(repeatsOfFinishedSteps(effects, () => 3)).toBe(repeats);
});
