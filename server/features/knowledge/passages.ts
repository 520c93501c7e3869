import { wordsOf } from './words.ts';

const MAX_LENGTH = 1200;
const MIN_LENGTH = 300;
const BATCH_SIZE = 250;

const HEADING = /\n#{1,6} /;
/** From the best place to end a passage to the worst. */
const BREAKS = [/\n\n/g, /[.!?]\s|[。！？]/g, /\n/g, /\s/g];

export interface Batch {
  contents: string[];
  words: string[];
}

function endOfPassage(text: string, start: number): number {
  const from = start + MIN_LENGTH;
  const window = text.slice(from, start + MAX_LENGTH);
  const heading = window.search(HEADING);
  if (heading >= 0) return from + heading;
  if (start + MAX_LENGTH >= text.length) return text.length;
  for (const pattern of BREAKS) {
    const last = [...window.matchAll(pattern)].at(-1);
    if (last) return from + last.index + 1;
  }
  return from + window.length - (/[\ud800-\udbff]$/.test(window) ? 1 : 0);
}

/** The same text always gives the same passages. Each is found by its document's title too. */
export function* batchesOf(title: string, text: string, skipped = 0): Generator<Batch> {
  const titleWords = wordsOf(title.replace(/\.(md|markdown|txt|csv|tsv|html?|pdf|docx)$/i, ''));
  let batch: Batch = { contents: [], words: [] };
  for (let start = 0, count = 0; start < text.length;) {
    const end = endOfPassage(text, start);
    const content = text.slice(start, end).trim();
    start = end;
    if (!content || ++count <= skipped) continue;
    batch.contents.push(content);
    batch.words.push(`${wordsOf(content)} ${titleWords}`);
    if (batch.contents.length < BATCH_SIZE) continue;
    yield batch;
    batch = { contents: [], words: [] };
  }
  if (batch.contents.length > 0) yield batch;
}
