import { detect } from 'chardet';
import { decodeText } from '../../../core/text-decoding.ts';
import { Unreadable } from './unreadable.ts';

const SAMPLE_BYTES = 64 * 1024;

function isKnown(encoding: string): boolean {
  try {
    return !new TextDecoder(encoding).encoding.startsWith('utf-16');
  } catch {
    return false;
  }
}

/** In Western text, bytes past ASCII stand alone or in pairs. Other scripts are told apart by their statistics. */
function guessEncoding(sample: Uint8Array): string | undefined {
  const bytes = Buffer.from(sample).toString('latin1');
  const countOf = (pattern: RegExp): number => (bytes.match(pattern) ?? []).join('').length;
  if (countOf(/[\x80-\xff]{4,}/g) < Math.max(8, countOf(/[\x80-\xff]+/g) / 4)) return undefined;
  // Without the markup and the English around it, which would outvote it.
  const foreign = bytes.match(/[\x80-\xff](?:[^]?[\x80-\xff])*[^]?/g) ?? [];
  return detect(Buffer.from(foreign.join(' '), 'latin1')) ?? undefined;
}

/** `declared` counts only for a file that is neither UTF-8 nor UTF-16. */
export function readPlain(bytes: Uint8Array, declared?: string): string {
  const fallback = [declared, guessEncoding(bytes.subarray(0, SAMPLE_BYTES))].find(
    (name) => name && isKnown(name),
  );
  const text = decodeText(bytes, fallback);
  const sample = text.slice(0, SAMPLE_BYTES);
  const oddities = sample.match(/[\p{Cc}\uFFFD](?<!\s)/gu)?.length ?? 0;
  if (oddities > 2 + sample.length / 20)
    throw new Unreadable('The file is not text: it holds binary data');
  return text;
}
