import { expect, test } from 'vitest';
import { SignInLimits } from '../../../server/operator/embedded/sign-in/limits.ts';

test('of a burst of guesses, only the limit and a few more are ever checked', async () => {
  const limits = new SignInLimits(1);
  let checked = 0;
  const wrong = async () => {
    checked += 1;
    return new Response(null, { status: 400 });
  };

  const outcomes = await Promise.all(
    Array.from({ length: 500 }, () => limits.slowGuesses('address', wrong).catch((error) => error)),
  );
  expect(outcomes.map(({ status }) => status)).toEqual([
    ...Array(30).fill(400),
    ...Array(470).fill(429),
  ]);
  // The first past the limit, then one for each second that the rest may wait.
  expect(checked).toBeLessThanOrEqual(30 + 1 + 5);
});
