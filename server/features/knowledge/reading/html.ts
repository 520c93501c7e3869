import { Parser } from 'htmlparser2';
import { readPlain } from './plain.ts';

const UNSEEN = new Set(['script', 'style', 'template', 'noscript', 'svg']);
const PARAGRAPH =
  /^(p|h[1-6]|title|ul|ol|dl|table|pre|blockquote|section|article|header|footer|nav|aside|main|hr)$/;
const LINE = /^(div|br|li|tr|dt|dd|caption|figcaption|option|summary|address)$/;

function gapAround(tag: string): string {
  if (PARAGRAPH.test(tag)) return '\n\n';
  if (LINE.test(tag)) return '\n';
  return /^(td|th|button|label|img)$/.test(tag) ? ' ' : '';
}

/** What a reader would see, with Markdown's marks on the headings. */
export function readHtml(bytes: Uint8Array): string {
  const head = Buffer.from(bytes.subarray(0, 2048)).toString('latin1');
  const declared = /(?:charset|encoding)\s*=\s*["']?([\w-]+)/i.exec(head)?.[1];
  const pieces: string[] = [];
  const depth = { unseen: 0, pre: 0 };
  const count = (tag: string, step: number): void => {
    if (UNSEEN.has(tag)) depth.unseen += step;
    if (tag === 'pre') depth.pre += step;
  };
  new Parser({
    onopentagname(tag) {
      count(tag, 1);
      pieces.push(gapAround(tag), /^h[1-6]$/.test(tag) ? `${'#'.repeat(Number(tag[1]))} ` : '');
    },
    onclosetag(tag) {
      count(tag, -1);
      if (!/^(br|li|tr|dt|dd)$/.test(tag)) pieces.push(gapAround(tag));
    },
    ontext(text) {
      if (depth.unseen === 0) pieces.push(depth.pre > 0 ? text : text.replace(/\s+/g, ' '));
    },
    // A page that says UTF-8 and is not was saved again by an editor.
  }).end(readPlain(bytes, /^utf/i.test(declared ?? '') ? undefined : declared));
  return pieces
    .join('')
    .replace(/ +/g, ' ')
    .replace(/ ?\n ?/g, '\n');
}
