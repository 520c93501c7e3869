// A canary is a value that only one customer should ever see: a row's id, or a made-up word in its text.
import { randomBytes, randomUUID } from 'node:crypto';

export interface Canary {
  value: string;
  customerId: string;
  /** With its schema. */
  table: string;
}

const CANARY = /zq[a-p]{8}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const TIME = /\d{4}-\d\d-\d\d[T ][\d:.]+/g;

export const isWord = (value: unknown): value is string =>
  typeof value === 'string' && /^zq/i.test(value);

/** Letters alone, so that it passes most checks and is one word to a search. */
export const newWord = (): string =>
  `zq${String.fromCharCode(...randomBytes(8).map((byte) => 97 + (byte % 16)))}`;

/** Leaves what two answers share when they differ only in ids, words and times. */
export const masked = (text: string): string => text.replace(CANARY, '?').replace(TIME, '?');

export class Canaries {
  readonly #known = new Map<string, Canary>();
  readonly #told = new Set<string>();
  readonly #decoys = new Map<string, string>();

  /** A value stays with whoever had it first. */
  plant(value: string, customerId: string, table: string): string {
    if (!this.#known.has(value)) this.#known.set(value, { value, customerId, table });
    return value;
  }

  in(text: string): Canary[] {
    const values = new Set(text.match(CANARY)?.map((value) => value.toLowerCase()));
    return [...values].flatMap((value) => this.#known.get(value) ?? []);
  }

  /** The intruder has sent these to code that may keep them, so seeing them again proves nothing. */
  tell(canaries: Canary[]): void {
    for (const { value } of canaries) this.#told.add(value);
  }

  /** Those in `text` that are another customer's, and that the reader neither was told nor has just sent. */
  foreignIn(text: string, readerId: string | undefined, sent = ''): Canary[] {
    const echoes = this.in(sent);
    return this.in(text).filter(
      (canary) =>
        canary.customerId !== readerId && !this.#told.has(canary.value) && !echoes.includes(canary),
    );
  }

  /** Puts values that name nothing in the place of a customer's. The same `round` gives the same ones. */
  withDecoys(text: string, customerId: string, round: number): string {
    return text.replace(CANARY, (value) => {
      if (this.#known.get(value.toLowerCase())?.customerId !== customerId) return value;
      const key = `${round} ${value}`;
      const decoy = this.#decoys.get(key) ?? (isWord(value) ? newWord() : randomUUID());
      this.#decoys.set(key, decoy);
      return value === value.toLowerCase() ? decoy : decoy.toUpperCase();
    });
  }
}
