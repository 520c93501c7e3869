// Reads the constants out of checks and policies. They are only guesses: Postgres judges each value.
import RandExp from 'randexp';

export interface Literals {
  texts: string[];
  numbers: number[];
  /** In JavaScript's syntax. */
  patterns: string[];
}

const QUOTED = /(?:(~~?)\*? (?:similar_to_escape\()?)?'((?:[^']|'')*)'(::[\w .]+\[\])?/g;
const NUMBER = /(?<![\w.])-?\d+(?:\.\d+)?/g;

const POSIX_CLASSES: Partial<Record<string, string>> = {
  alpha: 'a-zA-Z',
  alnum: 'a-zA-Z0-9',
  digit: '0-9',
  lower: 'a-z',
  upper: 'A-Z',
  xdigit: '0-9a-f',
  space: '\\s',
};

const fromLike = (pattern: string): string =>
  pattern
    .replace(/[^\w%]/g, '\\$&')
    .replaceAll('_', '[a-z]')
    .replaceAll('%', '[a-z]+');

const fromPosix = (pattern: string): string =>
  pattern.replace(/\[:(\w+):\]/g, (_match, name: string) => POSIX_CLASSES[name] ?? 'a-z');

/** Those in the parts of the expressions that name the column. A domain's check calls it VALUE. */
export function literalsIn(expressions: string[], quotedColumn: string): Literals {
  const found: Literals = { texts: [], numbers: [], patterns: [] };
  const parts = expressions.flatMap((expression) => expression.split(/ AND | OR /));
  for (const part of parts.filter((each) => each.includes(quotedColumn) || /VALUE/.test(each))) {
    for (const [, operator, quoted = '', array] of part.matchAll(QUOTED)) {
      const text = quoted.replaceAll("''", "'");
      if (operator) found.patterns.push(operator === '~' ? fromPosix(text) : fromLike(text));
      else found.texts.push(...(array ? text.slice(1, -1).split(',') : [text]));
    }
    found.numbers.push(...(part.match(NUMBER) ?? []).map(Number));
  }
  return {
    texts: [...new Set(found.texts)],
    numbers: [...new Set(found.numbers)].sort((a, b) => a - b),
    patterns: found.patterns,
  };
}

/** Gives a function for whole numbers below a limit, which repeats itself for the same seed. */
export function seededRandom(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 8) % limit;
  };
}

/** A text that is likely to match. A pattern that JavaScript cannot read is given back as it is. */
export function textMatching(pattern: string, seed: number): string {
  try {
    const generator = new RandExp(pattern);
    const below = seededRandom(seed);
    generator.max = 6;
    generator.randInt = (from, to) => from + below(to - from + 1);
    return generator.gen();
  } catch (error) {
    if (error instanceof SyntaxError) return pattern;
    throw error;
  }
}
