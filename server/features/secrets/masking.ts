import { forHeader, forMarkup } from '../../core/expressions/index.ts';
import { isJsonObject, storableText } from '../../core/json.ts';
import { Finder } from './finder.ts';

export const MASK = '***';
/** Shorter text is in too much that has nothing to do with the secret. */
const MIN_TELLING_LENGTH = 8;
const MAX_SPELLED_BYSTANDER_LENGTH = 256;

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

/** Hides values, in the spellings in which they travel, from whatever is stored or shown. */
export class Masker {
  readonly #finder = new Finder();

  add(value: string): void {
    for (const spelling of new Set(spellingsOf(value))) this.#finder.add(spelling);
  }

  /** For a value that no template of this call names. There can be hundreds, so a long one is not spelled out. */
  addBystander(value: string): void {
    if (value.length > MAX_SPELLED_BYSTANDER_LENGTH) this.#finder.add(value);
    else if (value.length >= MIN_TELLING_LENGTH) this.add(value);
  }

  /** A copy of a JSON value, which Postgres can store too. */
  mask<Value>(value: Value): Value {
    return this.#masked(value) as Value;
  }

  #masked(value: unknown): unknown {
    if (typeof value === 'string') return this.#text(value, 1);
    if (Array.isArray(value)) return value.map((item) => this.#masked(item));
    // A secret such as "a" or "2" must leave `"status": 200` whole.
    if (typeof value === 'number') {
      const text = this.#text(String(value), MIN_TELLING_LENGTH);
      return text === String(value) ? value : text;
    }
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        this.#text(key, MIN_TELLING_LENGTH),
        this.#masked(item),
      ]),
    );
  }

  #text(text: string, minLength: number): string {
    return storableText(this.#finder.replace(text, MASK, minLength));
  }
}
