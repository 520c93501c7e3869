import { isDeepStrictEqual } from 'node:util';
import type { OPERATORS } from '../definition/schema.ts';
import { StepFailure } from './failure.ts';

/** `$.order.items[0].sku`, with or without its `$.`. Undefined when it leads nowhere. */
export function valueAt(root: unknown, path: string): unknown {
  const parts = path
    .trim()
    .replace(/^\$(?=[.[]|$)/, '')
    .matchAll(/\['([^']*)'\]|\["([^"]*)"\]|([^.[\]]+)/g);
  let value = root;
  for (const [, single, double, bare] of parts) {
    const key = single ?? double ?? bare ?? '';
    value =
      typeof value === 'object' && value && Object.hasOwn(value, key)
        ? Reflect.get(value, key)
        : undefined;
  }
  return value;
}

function compare(actual: unknown, expected: unknown): number {
  if (
    typeof actual === 'string' &&
    typeof expected === 'string' &&
    Number.isNaN(Number(actual) - Number(expected))
  ) {
    return actual < expected ? -1 : Number(actual > expected);
  }
  // Forms and query strings send numbers as text.
  const [a = NaN, b = NaN] = [actual, expected].map((value) =>
    typeof value === 'number' || (typeof value === 'string' && value.trim()) ? Number(value) : NaN,
  );
  if (Number.isNaN(a - b))
    throw new StepFailure('Only two numbers, or two texts, can be compared by size');
  return a - b;
}

/** A field that is missing or null is neither greater nor less, and contains nothing. */
export function passes(
  actual: unknown,
  operator: (typeof OPERATORS)[number],
  expected: unknown,
): boolean {
  const exists = actual !== undefined && actual !== null;
  switch (operator) {
    case 'exists':
      return exists === (expected !== false);
    case 'equals':
      return isDeepStrictEqual(actual ?? null, expected ?? null);
    case 'not_equals':
      return !passes(actual, 'equals', expected);
    case 'greater_than':
      return exists && compare(actual, expected) > 0;
    case 'less_than':
      return exists && compare(actual, expected) < 0;
    case 'contains':
      if (Array.isArray(actual)) return actual.some((item) => isDeepStrictEqual(item, expected));
      if (typeof expected !== 'string' && typeof expected !== 'number') return false;
      if (typeof actual === 'string') return actual.includes(String(expected));
      return typeof actual === 'object' && exists && Object.hasOwn(actual, expected);
  }
}
