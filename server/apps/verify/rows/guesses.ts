// The values that might suit a column, by its type and by the constants in its checks and policies.
import { randomUUID } from 'node:crypto';
import type { Column } from '../../tables/catalog.ts';
import { textMatching, type Literals } from './literals.ts';

/** `number` is new for each value, so that unique keys hold. `word` gives a canary. */
export type Guess = (number: number, word: () => string) => unknown;

export interface Guesses {
  /** In order of preference. The first that Postgres takes is the column's usual value. */
  usual: Guess[];
  /** Values that a rule may tell apart, each of which some row should have. */
  telling: Guess[];
}

const DAY_MS = 86_400_000;
const MAX_TEXT_LENGTH = 2000;

const constants = (values: unknown[]): Guess[] => values.map((value) => () => value);

const inDays = (days: number): string => new Date(Date.now() + days * DAY_MS).toISOString();
const past = (number: number): string => inDays((number % 3000) - 3001);
const future = (number: number): string => inDays(number + 1);

const letters = (number: number, length: number): string =>
  number
    .toString(26)
    .replace(/./g, (digit) => String.fromCharCode(97 + Number.parseInt(digit, 26)))
    .padStart(length, 'a')
    .slice(-length);

function texts({ maxLength }: Column, { numbers, patterns }: Literals): Guess[] {
  const lengths = [maxLength ?? [], numbers.flatMap((length) => [length, length + 1, length - 1])]
    .flat()
    .filter((length) => Number.isInteger(length) && length > 0 && length <= MAX_TEXT_LENGTH);
  const lowerCase: Guess[] = [
    (_number, word) => word(),
    (_number, word) => `${word()}@example.com`,
    (_number, word) => `https://example.com/${word()}`,
    ...lengths.map((length): Guess =>
      length > 10 ? (_, word) => word().padEnd(length, 'x') : (number) => letters(number, length),
    ),
  ];
  return [
    ...lowerCase,
    ...lowerCase.map(
      (guess): Guess =>
        (...given) =>
          String(guess(...given)).toUpperCase(),
    ),
    ...patterns.map(
      (pattern): Guess =>
        (number) =>
          textMatching(pattern, number),
    ),
  ];
}

function numbers({ numbers: bounds }: Literals): Guess[] {
  return [
    (number) => number,
    ...bounds.flatMap((low, index): Guess[] => {
      const high = bounds[index + 1];
      if (high === undefined) return [(number) => low + number, (number) => low - number];
      return [(number) => low + 1 + (number % Math.max(high - low - 1, 1)), () => (low + high) / 2];
    }),
    (number) => (number % 9) + 1,
    (number) => ((number % 9) + 1) / 10,
    () => 0,
  ];
}

/** For the rarer types, of which each takes one of these. */
const OTHERS: Guess[] = [
  (_number, word) => word(),
  (number) => `10.0.${(number >> 8) % 256}.${number % 256}`,
  (number) => `02:00:00:00:${(number % 65_536).toString(16).padStart(4, '0').replace(/../, '$&:')}`,
  (number) => `[${number},${number + 1})`,
  (number) => `[${future(number)},${future(number + 0.99)})`,
  (number) => `[${future(number)},${future(number + 1)})`,
  (number) => `(${number},${number})`,
  (number) => String(number),
  () => '{}',
  () => ({}),
];

function ofOneValue(column: Column, checked: Literals, ruled: Literals): Guesses {
  const { type, values } = column;
  const named = constants([...new Set([...checked.texts, ...ruled.texts])]);
  if (values) return { usual: [], telling: constants(values) };
  if (type === 'bool') return { usual: [], telling: constants([false, true]) };
  if (type === 'uuid') return { usual: [() => randomUUID()], telling: [] };
  if (/^(text|varchar|bpchar|citext)$/.test(type))
    return { usual: texts(column, checked), telling: named };
  if (/^(int[248]|float[48]|numeric|money)$/.test(type)) {
    const around = ruled.numbers.flatMap((limit) => [limit - 1, limit, limit + 1]);
    return { usual: numbers(checked), telling: constants([...checked.numbers, ...around]) };
  }
  if (/^(date|timestamp(tz)?)$/.test(type)) return { usual: [past, future], telling: [future] };
  if (/^time(tz)?$/.test(type))
    return {
      usual: [(number) => new Date(number * 60_000).toISOString().slice(11, 19)],
      telling: named,
    };
  if (type === 'interval') return { usual: [(number) => `${number} minutes`], telling: named };
  if (/^jsonb?$/.test(type)) {
    const withKeys: Guess = (_number, word) =>
      Object.fromEntries(['note', ...checked.texts].map((key) => [key, word()]));
    return { usual: [withKeys, (_number, word) => [word()], () => ({}), () => []], telling: [] };
  }
  return { usual: OTHERS, telling: [] };
}

/** `checked` are the constants of the column's checks, and `ruled` those of the policies that read it. */
export function guessesFor(column: Column, checked: Literals, ruled: Literals): Guesses {
  const { usual, telling } = ofOneValue(column, checked, ruled);
  if (!column.isArray) return { usual, telling };
  const listOf =
    (length: number) =>
    (guess: Guess): Guess =>
    (number, word) =>
      Array.from({ length }, (_item, index) => guess(number + index, word));
  const lengths = [1, ...checked.numbers.filter((length) => length > 1 && length <= 20)];
  return {
    usual: lengths.flatMap((length) => [...usual, ...telling].map(listOf(length))),
    telling: [...telling.map(listOf(1)), () => []],
  };
}
