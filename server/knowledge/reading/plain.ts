import { detect } from 'chardet';
import { decodeText } from '../../core/text-decoding.ts';
import { Unreadable } from './unreadable.ts';

const SAMPLE_BYTES = 64 * 1024;

function isKnown(encoding: string): boolean {
  try {
    return !new TextDecoder(encoding).encoding.startsWith('utf-16');
  } catch {
    return false;
  }
}

/** Western text is mostly ASCII, and too easily taken for something else. Other scripts are told by their statistics. */
function guessEncoding(sample: Uint8Array): string | undefined {
  const inRuns = sample.filter(
    (byte, index) => byte > 0x7f && (sample[index + 1] ?? 0) > 0x7f,
  ).length;
  return inRuns > sample.length / 8 ? (detect(sample) ?? undefined) : undefined;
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
