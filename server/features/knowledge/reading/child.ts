// The process that reads one file. See `read-apart.ts`.
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';
import type { Format } from '../formats.ts';
import { batchesOf } from '../passages.ts';
import type { Order, Report } from './read-apart.ts';
import { tidy } from './tidy.ts';
import { MAX_TEXT_LENGTH, Unreadable, tooMuchText } from './unreadable.ts';

const { name, format, skipped, maxMegabytes } = JSON.parse(process.argv[2] ?? '') as Order;

// A limit on the heap leaves out buffers, and this thread may be too busy to look. It also ends a
// process that its server has left behind.
new Worker(
  `const parent = process.ppid;
  setInterval(() => {
    if (process.memoryUsage.rss() > ${maxMegabytes * 1024 * 1024} || process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
  }, 20);`,
  { eval: true, execArgv: [] },
).unref();

const readPlain = async (bytes: Uint8Array): Promise<string> =>
  (await import('./plain.ts')).readPlain(bytes);
const READERS: Record<Format, (bytes: Uint8Array) => Promise<string>> = {
  markdown: readPlain,
  text: readPlain,
  csv: async (bytes) => (await import('./csv.ts')).readCsv(bytes),
  html: async (bytes) => (await import('./html.ts')).readHtml(bytes),
  pdf: async (bytes) => (await import('./pdf.ts')).readPdf(bytes),
  docx: async (bytes) => (await import('./docx.ts')).readDocx(bytes),
};

/** It waits to be asked for more, so that nothing piles up in the server. */
async function report(message: Report): Promise<void> {
  process.send?.(message);
  await once(process, 'message');
}

try {
  const text = tidy(await READERS[format](await buffer(process.stdin)));
  if (!text) throw new Unreadable('The file has no text');
  if (text.length > MAX_TEXT_LENGTH) throw tooMuchText();
  for (const batch of batchesOf(name, text, skipped)) await report({ batch });
  await report({});
} catch (error) {
  if (!(error instanceof Unreadable)) throw error;
  await report({ error: error.message });
}
