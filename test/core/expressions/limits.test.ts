import { expect, test } from 'vitest';
import { evaluate, evaluateFields, render } from '../../../server/core/expressions/index.ts';

const bindings = {
  items: Array.from({ length: 10_000 }, (_, index) => index),
  text: 'a'.repeat(500_000),
};
const doubled = (seed, step) => `[${seed}]${`.map(x, ${step})`.repeat(40)}`;

test('ordinary work on large data passes', () => {
  expect(evaluate('size(items.filter(n, n % 2 == 0).map(n, n * 2))', bindings)).toBe(5000);
  expect(evaluate('text.contains("refund") || text.matches("^b+$")', bindings)).toBe(false);
});

test.each([
  ['nested loops', 'items.all(a, items.all(b, items.all(c, true)))'],
  ['loops whose failure is discarded', 'items.all(a, items.all(b, true)) || true'],
  ['loops of errors', 'items.exists(a, items.exists(b, nope))'],
  ['searches in a loop', 'items.all(a, !(-1 in items))'],
  ['text that doubles', doubled('"ab"', 'x + x')],
  ['a list that doubles', doubled('[1]', 'x + x')],
  ['a tree that doubles', doubled('1', '[x, x]')],
  ['comparing such trees', `${doubled('1', '[x, x]')} == ${doubled('1', '[x, x]')}`],
  ['a replacement that multiplies', 'text.replace("a", "0123456789")'],
  ['a join that multiplies', 'items.join(text)'],
  ['a long search in long text', 'text.lastIndexOf(text.substring(250000) + "b")'],
  ['a large pattern on long text', 'text.matches("a[ab]{500}[0-9]")'],
  ['a large result', '[text, text, text]'],
])('%s end at a limit', (_name, text) => {
  expect(() => evaluate(text, bindings)).toThrow(/the limit of/);
  expect(evaluate('1 + 1', bindings)).toBe(2);
});

test('a pattern that would backtrack is answered', () => {
  expect(evaluate('text.matches("^(a+)+$")', { text: `${'a'.repeat(5000)}!` })).toBe(false);
});

test('the fields of one value share the limits', () => {
  const fields = Object.fromEntries(bindings.items.map((index) => [index, 'items.all(n, n >= 0)']));
  expect(() => evaluateFields(fields, bindings)).toThrow('more work than the limit');
  expect(() => render(['{{text}}', '{{text}}', '{{text}}'], bindings)).toThrow('limit of 1 MB');
});
