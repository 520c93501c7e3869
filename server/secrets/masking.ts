import { forHeader, forMarkup } from '../core/expressions/index.ts';
import { isJsonObject, storableText } from '../core/json.ts';

export const MASK = '***';
/** Shorter text is in too much that has nothing to do with the secret. */
export const MIN_TELLING_LENGTH = 8;

/** Inside longer base64, as in Basic authentication, a value has one of three spellings. */
function base64Spellings(value: string): string[] {
  const bytes = Buffer.from(value);
  const inside = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString('base64')
      .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)),
  );
  return [
    bytes.toString('base64'),
    ...inside.filter(({ length }) => length >= MIN_TELLING_LENGTH),
  ].flatMap((text) => [text, text.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')]);
}

const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
const inAscii = (json: string): string =>
  json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

function spellingsOf(value: string): string[] {
  const inUrl = encodeURIComponent(value);
  const sent = new Set([
    value,
    value.trim(),
    value.toLowerCase(),
    URL.parse(value)?.href ?? value,
    inUrl,
    inUrl.replaceAll("'", '%27'),
    new URLSearchParams({ '': value }).toString().slice(1),
    forHeader(value).trim(),
    forMarkup(value),
    inJson(value),
    ...base64Spellings(value),
  ]);
  // Any of them may come back inside JSON, as one library or another writes it.
  const echoed = [...sent]
    .map(inJson)
    .flatMap((json) => [json, inAscii(json), json.replaceAll('/', '\\/')]);
  return [...sent, ...echoed];
}

type Change = (text: string, isString: boolean) => string;

function mapTexts(value: unknown, change: Change): unknown {
  if (typeof value === 'string') return change(value, true);
  if (typeof value === 'number') {
    const changed = change(String(value), false);
    return changed === String(value) ? value : changed;
  }
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [change(key, false), mapTexts(item, change)]),
  );
}

/** One search of all the text for each spelling, and not one of each string. */
function maskAll(texts: string[], spellings: string[]): Iterator<string, undefined> {
  let joined = texts.join('\0');
  for (const spelling of spellings) joined = joined.replaceAll(spelling, MASK);
  return joined.split('\0').values();
}

/** Hides values, in the spellings in which they travel, from whatever is stored or shown. */
export class Masker {
  readonly #spellings = new Set<string>();

  add(value: string): void {
    for (const spelling of spellingsOf(value))
      if (/[^*]/.test(spelling)) this.#spellings.add(spelling);
  }

  /** A copy of a JSON value, which Postgres can store too. */
  mask<Value>(value: Value): Value {
    const strings: string[] = [];
    const others: string[] = [];
    mapTexts(value, (text, isString) => {
      (isString ? strings : others).push(storableText(text));
      return text;
    });

    const spellings = [...this.#spellings].sort((a, b) => b.length - a.length);
    const maskedStrings = maskAll(strings, spellings);
    // A secret such as "a" or "2" must leave `"status": 200` whole.
    const maskedOthers = maskAll(
      others,
      spellings.filter(({ length }) => length >= MIN_TELLING_LENGTH),
    );
    return mapTexts(
      value,
      (_text, isString) => (isString ? maskedStrings : maskedOthers).next().value ?? '',
    ) as Value;
  }
}
