import { unzipSync } from 'fflate';
import { Parser } from 'htmlparser2';
import { decodeText } from '../../../core/text-decoding.ts';
import { Unreadable } from './unreadable.ts';

const MAX_UNPACKED_BYTES = 200 * 1024 * 1024;
const TEXT_PART = /^word\/(document|endnotes|footnotes|header|footer)\d*\.xml$/;
/** Office wraps a file that has a password in its older container. */
const OLD_CONTAINER = Buffer.from('d0cf11e0', 'hex');

function unpack(bytes: Uint8Array): Record<string, Uint8Array> {
  let total = 0;
  try {
    // No part is unpacked beyond the size that it declares.
    return unzipSync(bytes, {
      filter({ name, originalSize }) {
        if (!TEXT_PART.test(name)) return false;
        total += originalSize;
        if (total > MAX_UNPACKED_BYTES)
          throw new Unreadable('The DOCX file is too large: it unpacks to more than 200 MB');
        return true;
      },
    });
  } catch (error) {
    throw error instanceof Unreadable
      ? error
      : new Unreadable('The DOCX file is corrupt: it is no valid ZIP archive');
  }
}

const MARKS: Partial<Record<string, string>> = { tab: ' ', br: '\n', cr: '\n', noBreakHyphen: '-' };
const localName = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
/** A drawing's second copy, and the place that tracked text was moved from. */
const isRepeat = (name: string): boolean => name === 'Fallback' || name === 'moveFrom';

function textOf(xml: string): string {
  const pieces: string[] = [];
  let isInText = false;
  let [repeats, cells] = [0, 0];
  const handlers: ConstructorParameters<typeof Parser>[0] = {
    onopentag(tag, attributes) {
      const name = localName(tag);
      isInText = name === 't';
      if (isRepeat(name)) repeats++;
      if (name === 'tc') cells++;
      const level = name === 'pStyle' && /^Heading([1-6])$/i.exec(attributes['w:val'] ?? '')?.[1];
      const mark = level
        ? `${'#'.repeat(Number(level))} `
        : Object.hasOwn(MARKS, name) && MARKS[name];
      if (mark) pieces.push(mark);
    },
    onclosetag(tag) {
      const name = localName(tag);
      isInText = false;
      if (isRepeat(name)) repeats--;
      if (name === 'tc') cells--;
      if (name === 'p') pieces.push(cells > 0 ? ' ' : '\n\n');
      if (name === 'tr') pieces.push('\n\n');
    },
    ontext(text) {
      if (isInText && repeats === 0) pieces.push(text);
    },
  };
  new Parser(handlers, { xmlMode: true }).end(xml);
  return pieces.join('');
}

export function readDocx(bytes: Uint8Array): string {
  if (OLD_CONTAINER.equals(bytes.subarray(0, OLD_CONTAINER.length))) {
    throw new Unreadable(
      'The file is encrypted with a password, or in the older DOC format: save it as plain DOCX',
    );
  }
  const parts = Object.entries(unpack(bytes)).sort(([a], [b]) => (a < b ? -1 : 1));
  const texts = parts.map(([, part]) => decodeText(part));
  if (!/document\s*>$/.test(texts[0]?.trimEnd().slice(-100) ?? ''))
    throw new Unreadable('The DOCX file is corrupt: it holds no whole Word document');
  return texts.map(textOf).join('\n\n');
}
