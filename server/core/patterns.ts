import { RE2JS } from '@bufbuild/re2';

const MAX_PATTERN_LENGTH = 1000;
const MAX_PATTERN_STATES = 10_000;

export interface Pattern {
  /** A match takes at most this many steps for each character of the text. */
  states: number;
  test(text: string): boolean;
}

/** A tenant's regular expression, in RE2 syntax, which never backtracks. Errors are for the user. */
export function compilePattern(source: string): Pattern {
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new Error(`a pattern is longer than the limit of ${MAX_PATTERN_LENGTH} characters`);
  }
  const compiled = RE2JS.compile(source);
  const states = compiled.re2().prog.numInst();
  if (states > MAX_PATTERN_STATES) {
    throw new Error(`a pattern has more than the limit of ${MAX_PATTERN_STATES} states`);
  }
  return { states, test: (text) => compiled.test(text) };
}
