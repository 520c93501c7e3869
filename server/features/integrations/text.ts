import { storableText } from '../../core/json.ts';
import type { Change, Platform } from './platform.ts';

export const MAX_MESSAGE_LENGTH = 40_000;
export const MAX_AUTHOR_LENGTH = 200;

/**
 * Escapes text and cuts it into parts that fit, never inside a character or an escape. A part ends
 * after a line, or else a word, if that leaves it at least half full. Blank parts are left out.
 */
export function partsOf(
  text: string,
  { maxLength, escapes = {} }: Pick<Platform, 'maxLength' | 'escapes'>,
): string[] {
  const parts: string[] = [];
  let part = '';
  for (const character of text) {
    const written = escapes[character] ?? character;
    if (part.length + written.length > maxLength) {
      const ends = ['\n', ' '].map((gap) => part.lastIndexOf(gap) + 1);
      const end = ends.find((one) => one > maxLength / 2) ?? part.length;
      parts.push(part.slice(0, end));
      part = part.slice(end);
    }
    part += written;
  }
  // The last three are blank to Postgres in some locales, and not to JavaScript.
  // oxlint-disable-next-line no-control-regex
  return [...parts, part].filter((one) => /[^\s\x1c-\x1f\x85\u180e]/.test(one));
}

/** As `apply_platform_change` takes it. Undefined for a message with nothing to show. */
export function storableChange(change: Change): object | undefined {
  const { kind, messageId, author = 'Unknown', text = '', parentId, at } = change;
  const parts =
    kind === 'deleted' ? [] : partsOf(storableText(text), { maxLength: MAX_MESSAGE_LENGTH });
  if (kind !== 'deleted' && parts.length === 0) return undefined;
  return {
    kind,
    parts,
    at,
    messageId: storableText(messageId),
    parentId: parentId && storableText(parentId),
    author: storableText(author.slice(0, MAX_AUTHOR_LENGTH)),
  };
}
