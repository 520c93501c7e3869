import { isUtf8 } from 'node:buffer';

const SAMPLE_BYTES = 4096;

/** With no byte-order mark, UTF-16 shows by the zeros in its spaces and Latin letters, all on one side. */
function utf16Of(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (bytes.length % 2 !== 0) return undefined;
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zerosAt = (side: number): number =>
    sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < Math.max(sample.length / 20, 4 * Math.min(even, odd), 2))
    return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

const count = (text: string, pattern: RegExp): number =>
  text.length - text.replace(pattern, '').length;

/** Damaged bytes among more good sequences leave it UTF-8. */
function asUtf8(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(bytes);
  if (!text.includes('\uFFFD')) return text;
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const isMostlyGood = count(text, /[\x80-\uFFFC]+/g) > count(text, /\uFFFD+/g);
  return hasMark || isMostlyGood || isUtf8(bytes) ? text : undefined;
}

/**
 * A text file's content, with no byte-order mark and with `\n` for each line's end. UTF-8 and UTF-16
 * are recognised. Anything else is read as `fallback`.
 */
export function decodeText(bytes: Uint8Array, fallback = 'windows-1252'): string {
  const utf16 = utf16Of(bytes);
  const text = utf16
    ? new TextDecoder(utf16).decode(bytes)
    : (asUtf8(bytes) ?? new TextDecoder(fallback).decode(bytes));
  return text.replace(/\r\n?/g, '\n');
}
