import { randomInt } from 'node:crypto';

/** Longer text is looked for in pieces, so the work for one character has a bound. */
const PIECE_LENGTH = 64;
const TABLE_BITS = 20;
const BEGINS_A_PIECE = 1;
const IS_A_PIECE = 2;

// Secret, so that nobody can write text whose hashes all collide.
const SEED = randomInt(2 ** 31);
const next = (hash: number, unit: number): number =>
  Math.imul(hash ^ (hash >>> 15) ^ unit, 0x9e3779b1);
const slotOf = (hash: number): number => hash >>> (32 - TABLE_BITS);

/**
 * Finds thousands of texts in one pass. With `replaceAll` for each, 400 secrets and an answer that
 * resembled them held the process for over a minute.
 */
export class Finder {
  readonly #pieces = new Set<string>();
  readonly #hashes = new Set<number>();
  #table?: Uint8Array;

  add(text: string): void {
    for (let at = 0; at < text.length; at += PIECE_LENGTH) {
      const end = Math.min(at + PIECE_LENGTH, text.length);
      this.#addPiece(text.slice(Math.max(end - PIECE_LENGTH, 0), end));
    }
  }

  /** Finds that touch or overlap become one replacement. */
  replace(text: string, replacement: string, minLength: number): string {
    const table = this.#table;
    if (!table) return text;
    let replaced = '';
    let coveredTo = -1;
    for (let at = 0; at < text.length; at += 1) {
      const end = this.#endOfFind(table, text, at, Math.max(at + minLength, coveredTo + 1));
      if (end < 0) continue;
      if (at > coveredTo) replaced += text.slice(Math.max(coveredTo, 0), at) + replacement;
      coveredTo = end;
    }
    return replaced + text.slice(Math.max(coveredTo, 0));
  }

  #addPiece(piece: string): void {
    if (this.#pieces.has(piece)) return;
    const table = (this.#table ??= new Uint8Array(2 ** TABLE_BITS));
    let hash = SEED;
    for (let at = 0; at < piece.length; at += 1) {
      hash = next(hash, piece.charCodeAt(at));
      const slot = slotOf(hash);
      table[slot] =
        (table[slot] ?? 0) | BEGINS_A_PIECE | (at === piece.length - 1 ? IS_A_PIECE : 0);
    }
    this.#pieces.add(piece);
    this.#hashes.add(hash >> 2);
  }

  /** Of the longest piece that begins at `start` and reaches `minEnd`, or -1. */
  #endOfFind(table: Uint8Array, text: string, start: number, minEnd: number): number {
    const last = Math.min(start + PIECE_LENGTH, text.length);
    let found = -1;
    let hash = SEED;
    for (let end = start + 1; end <= last; end += 1) {
      hash = next(hash, text.charCodeAt(end - 1));
      const flags = table[slotOf(hash)] ?? 0;
      if (flags === 0) break;
      const mayBePiece = end >= minEnd && flags & IS_A_PIECE && this.#hashes.has(hash >> 2);
      if (mayBePiece && this.#pieces.has(text.slice(start, end))) found = end;
    }
    return found;
  }
}
