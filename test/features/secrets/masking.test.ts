import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Masker } from '../../../server/features/secrets/masking.ts';

function maskerOf(...values: string[]) {
  const masker = new Masker();
  for (const value of values) masker.add(value);
  return masker;
}

test('a value of any length is hidden whole, as it is and encoded, and the text around it stays', async () => {
  const values = fc.string({
    unit: fc.constantFrom(...Array.from('aZ9/+"\\ é😀')),
    minLength: 8,
    maxLength: 300,
    size: 'max',
  });
  await fc.assert(
    fc.property(values, (value) => {
      const spellings = [
        value,
        encodeURIComponent(value),
        JSON.stringify(value).slice(1, -1),
        Buffer.from(value).toString('base64'),
      ];
      expect(maskerOf(value).mask(spellings.map((text) => `(${text})`))).toEqual(
        Array(4).fill('(***)'),
      );
    }),
    { seed: 5, numRuns: 100 },
  );
});

test('values that overlap leave nothing of each other', () => {
  expect(maskerOf('abcdef', 'defghi', 'cd').mask('1 abcdefghi 2 cd')).toBe('1 *** 2 ***');
});

test('keys and numbers are masked, but not for a value so short that they hold it by chance', () => {
  const masker = maskerOf('12345678', 'a', '2');
  expect(masker.mask({ status: 200, pin: 12345678, k12345678: ['a', null, true] })).toEqual({
    status: 200,
    pin: '***',
    'k***': ['***', null, true],
  });
});
