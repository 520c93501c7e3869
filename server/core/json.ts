import { ApiError, invalid } from './errors.ts';

export const MAX_JSON_DEPTH = 64;

type Path = (string | number)[];

export function fieldName(path: readonly PropertyKey[]): string {
  return path.map(String).join('.').slice(0, 200) || 'body';
}

function checkText(text: string, path: Path): void {
  if (text.includes('\0')) throw invalid(fieldName(path), 'must not contain U+0000');
  if (!text.isWellFormed()) {
    throw invalid(fieldName(path), 'must not contain half of a surrogate pair');
  }
}

/** Returns whether some number is large enough to have been rounded. */
function walk(value: unknown, path: Path): boolean {
  if (typeof value === 'string') checkText(value, path);
  if (typeof value === 'bigint') {
    throw invalid(
      fieldName(path),
      'is an integer past 2^53 and would be rounded: send it as a string',
    );
  }
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw invalid(fieldName(path), 'is too large a number');
    return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  }
  if (typeof value !== 'object' || value === null) return false;

  if (path.length >= MAX_JSON_DEPTH) {
    throw invalid(fieldName(path.slice(0, 1)), `is nested deeper than ${MAX_JSON_DEPTH} levels`);
  }
  let mayBeRounded = false;
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (typeof key === 'string') checkText(key, path);
    path.push(key);
    mayBeRounded = walk(item, path) || mayBeRounded;
    path.pop();
  }
  return mayBeRounded;
}

/** Refuses what Postgres cannot store, and nesting past the limit, naming the field. */
export function requireStorable(value: unknown): void {
  walk(value, []);
}

const significantDigits = (text: string): string =>
  text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** `1e300` is a float, and comes back as it was sent. `9007199254740993.0` would not. */
function isLongInteger(value: unknown, source = ''): value is number {
  if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return false;
  const isLong = /^-?\d+$/.test(source) && Math.abs(value) > 2 ** 53;
  const isRounded = significantDigits(source) !== significantDigits(value.toExponential());
  return isLong || isRounded;
}

function parseWith(
  text: string,
  longInteger: (value: number, source?: string) => unknown,
): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // V8's message may quote the body, so only the position is passed on.
    const position = /at position \d+/.exec((error as Error).message)?.[0];
    const message = position ? `is malformed JSON ${position}` : 'is malformed JSON';
    throw new ApiError('VALIDATION_ERROR', `The body ${message}`, {
      details: [{ field: 'body', message }],
    });
  }
  // A reviver is slow and recursive, so it runs only when needed, and once the depth is known.
  if (!walk(value, [])) return value;
  const exact: unknown = JSON.parse(text, (_key, item: unknown, context?: { source?: string }) =>
    isLongInteger(item, context?.source) ? longInteger(item, context?.source) : item,
  );
  requireStorable(exact);
  return exact;
}

/** JSON that can be stored as it was sent, or a 400 that says why not. */
export function parseJson(text: string): unknown {
  return parseWith(text, BigInt);
}

/** The same for a third party's JSON, which we cannot ask to change: its long integers become strings. */
export function parseForeignJson(text: string): unknown {
  return parseWith(text, (_value, source) => source);
}

/** Text from outside as Postgres can store it. What it cannot becomes U+FFFD. */
export function storableText(text: string): string {
  return text.replaceAll('\0', '\uFFFD').toWellFormed();
}

/** Parsed, `{}` takes twenty times its text. */
const BYTES_A_CONTAINER = 64;

/** About what this JSON takes in memory once it is parsed. `lvng_private.footprint` is its twin. */
export function footprintOf(json: string | Buffer): number {
  let containers = 0;
  for (const opening of '{[')
    for (let at = json.indexOf(opening); at >= 0; at = json.indexOf(opening, at + 1)) containers++;
  return Buffer.byteLength(json) + containers * BYTES_A_CONTAINER;
}

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
