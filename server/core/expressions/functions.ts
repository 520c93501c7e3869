import {
  type CelValue,
  CelScalar,
  celEnv,
  celFunc,
  celMethod,
  listType,
  mapType,
} from '@bufbuild/cel';
import { strings } from '@bufbuild/cel/ext';
import { type Pattern, compilePattern } from '../patterns.ts';
import { meter } from './limits.ts';

const { BOOL, DOUBLE, DYN, INT, STRING } = CelScalar;
const LIST = listType(DYN);

function matches(text: string, source: string): boolean {
  const { patterns } = meter();
  let pattern = patterns.get(source) as Pattern | undefined;
  if (!pattern) {
    meter().spend(200 + source.length * 50);
    pattern = compilePattern(source);
    meter().spend(pattern.states * 5);
    patterns.set(source, pattern);
  }
  meter().spend((pattern.states * text.length) / 8);
  return pattern.test(text);
}

function join(parts: CelValue[], separator: string): string {
  const texts = parts.map((part) => {
    if (typeof part === 'string') return part;
    if (typeof part === 'object') throw new Error('join takes a list of strings or numbers');
    return String(part);
  });
  meter().requireSize(texts.reduce((size, text) => size + text.length + separator.length, 0));
  return texts.join(separator);
}

/** With a `limit` of 0 or more, the last part holds the rest. */
function split(text: string, separator: string, limit = -1): string[] {
  const parts = separator === '' ? Array.from(text) : text.split(separator);
  meter().spend(parts.length / 4);
  if (limit < 0 || parts.length <= limit) return parts;
  return limit === 0 ? [] : [...parts.slice(0, limit - 1), parts.slice(limit - 1).join(separator)];
}

function replace(text: string, old: string, replacement: string, times = -1): string {
  return join(split(text, old, times < 0 ? -1 : times + 1), replacement);
}

// Positions count characters, as `size` does. The library's count UTF-16 units, and cut emoji in two.
function substring(text: string, start: bigint, end?: bigint): string {
  const characters = Array.from(text);
  const last = end ?? BigInt(characters.length);
  if (start < 0 || start > last || last > characters.length) {
    throw new Error(`${start} to ${last} is out of range in ${characters.length} characters`);
  }
  return characters.slice(Number(start), Number(last)).join('');
}

function position(text: string, unit: number): bigint {
  return BigInt(unit < 0 ? -1 : Array.from(text.slice(0, unit)).length);
}

function unitAt(text: string, start: bigint): number {
  return substring(text, 0n, start).length;
}

function countLines(text: string): number {
  return text === '' ? 0 : text.replace(/\r?\n$/, '').split(/\r\n|\r|\n/).length;
}

function divisor(number: number): number {
  if (number === 0) throw new Error('division by zero');
  return number;
}

const textMethods = [
  celMethod('matches', STRING, [STRING], BOOL, function (source) {
    return matches(this, source);
  }),
  celMethod('join', LIST, [], STRING, function () {
    return join([...this], '');
  }),
  celMethod('join', LIST, [STRING], STRING, function (separator) {
    return join([...this], separator);
  }),
  celMethod('split', STRING, [STRING], LIST, function (separator) {
    return split(this, separator);
  }),
  celMethod('split', STRING, [STRING, INT], LIST, function (separator, limit) {
    return split(this, separator, Number(limit));
  }),
  celMethod('replace', STRING, [STRING, STRING], STRING, function (old, replacement) {
    return replace(this, old, replacement);
  }),
  celMethod('replace', STRING, [STRING, STRING, INT], STRING, function (old, replacement, times) {
    return replace(this, old, replacement, Number(times));
  }),
  celMethod('substring', STRING, [INT], STRING, function (start) {
    return substring(this, start);
  }),
  celMethod('substring', STRING, [INT, INT], STRING, function (start, end) {
    return substring(this, start, end);
  }),
  celMethod('charAt', STRING, [INT], STRING, function (index) {
    const [first = ''] = substring(this, index);
    return first;
  }),
  celMethod('indexOf', STRING, [STRING], INT, function (part) {
    return position(this, this.indexOf(part));
  }),
  celMethod('indexOf', STRING, [STRING, INT], INT, function (part, start) {
    return position(this, this.indexOf(part, unitAt(this, start)));
  }),
  celMethod('lastIndexOf', STRING, [STRING], INT, function (part) {
    return position(this, this.lastIndexOf(part));
  }),
  celMethod('lastIndexOf', STRING, [STRING, INT], INT, function (part, start) {
    return position(this, this.lastIndexOf(part, unitAt(this, start)));
  }),
];

/** CEL's standard functions, its string extension, and ours. A later one replaces an earlier. */
export const functions = celEnv({
  funcs: [
    ...strings,
    ...textMethods,
    celFunc('matches', [STRING, STRING], BOOL, matches),
    celFunc('wordCount', [STRING], INT, (text) => BigInt(text.match(/\S+/g)?.length ?? 0)),
    celFunc('lineCount', [STRING], INT, (text) => BigInt(countLines(text))),
    celFunc('max', [INT, INT], INT, (a, b) => (a > b ? a : b)),
    celFunc('min', [INT, INT], INT, (a, b) => (a < b ? a : b)),
    celFunc('max', [DOUBLE, DOUBLE], DOUBLE, (a, b) => Math.max(a, b)),
    celFunc('min', [DOUBLE, DOUBLE], DOUBLE, (a, b) => Math.min(a, b)),
    celFunc('max', [STRING, STRING], STRING, (a, b) => (a > b ? a : b)),
    celFunc('min', [STRING, STRING], STRING, (a, b) => (a < b ? a : b)),
    celFunc('_/_', [DOUBLE, DOUBLE], DOUBLE, (a, b) => a / divisor(b)),
    celFunc('_%_', [DOUBLE, DOUBLE], DOUBLE, (a, b) => a % divisor(b)),
    // The library's lists nest with each `+`, and its maps overlook a key whose value is null.
    celFunc('_+_', [LIST, LIST], LIST, (a, b) => [...a, ...b]),
    celFunc('@in', [STRING, mapType(DYN, DYN)], BOOL, (key, map) => map.get(key) !== undefined),
  ],
}).funcs;
