import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { newWriter, wordOf } from '../features/knowledge/corpus.ts';
import { call as callServer, tokenFor } from './calls.ts';
import { LVNG_START, percentile, type Stage } from './stage.ts';

const PASSAGES = Number(process.env.LVNG_BENCH_PASSAGES ?? 100_000);
const FILES = 20;
const QUERIES_OF_A_KIND = 100;
const TARGET_MS = 100;

type Call = (path: string, body?: object) => ReturnType<typeof callServer>;

/** Through the API, as a user would. */
async function upload(call: Call, passages: string[]) {
  const base = `/knowledge-bases/${(await call('/knowledge-bases', { name: 'Bench' })).id}`;
  for (let file = 0; file < FILES; file++) {
    const form = new FormData();
    const text = passages.filter((_, index) => index % FILES === file).join('\n\n');
    form.set('file', new Blob([text]), `${file}.txt`);
    await call(`${base}/files`, form);
  }
  while ((await call(`${base}/files?status=indexing`)).length > 0) await sleep(250);
  assert.equal((await call(base)).passage_count, passages.length);
  return base;
}

export async function benchSearch(stage: Stage) {
  console.log(`\nFull-text search over ${PASSAGES} passages of one tenant, one query at a time`);
  const { url } = await stage.start(LVNG_START);
  const token = await tokenFor(randomUUID(), randomUUID());
  const call: Call = (path, body) => callServer(url, token, path, body);
  const writer = newWriter(1);
  const passages = Array.from({ length: PASSAGES }, writer.passage);
  const startedAt = performance.now();
  const base = await upload(call, passages);
  console.log(`  Indexed in ${Math.round((performance.now() - startedAt) / 1000)} s`);
  await stage.query('vacuum analyze');

  const kinds: Record<string, () => { query: string; source?: string }> = {
    'One rare word': () => ({ query: wordOf(2000 + Math.floor(writer.random() * 2000)) }),
    'Eight words of a passage': () => {
      const source = passages[Math.floor(writer.random() * PASSAGES)];
      return { query: `What is ${source.split(' ').slice(20, 28).join(' ')}?`, source };
    },
    'Five of the 100 commonest': () => ({ query: writer.words(5, 100) }),
    'Twenty words': () => ({ query: writer.words(20) }),
  };
  const slowest = [];
  for (const [kind, ask] of Object.entries(kinds)) {
    const times: number[] = [];
    let found = 0;
    for (let count = 0; count < QUERIES_OF_A_KIND; count++) {
      const { query, source } = ask();
      const sentAt = performance.now();
      const results = await call(`${base}/query`, { query });
      times.push(performance.now() - sentAt);
      assert.equal(results.length, 5, query);
      if (results.some(({ content }) => content === source)) found++;
    }
    const [median, p95] = [0.5, 0.95].map((share) => Math.round(percentile(times, share)));
    const recall =
      found > 0 ? `, that passage among the first five for ${found} of ${QUERIES_OF_A_KIND}` : '';
    console.log(`  ${kind.padEnd(26)} median ${median} ms, p95 ${p95} ms${recall}`);
    slowest.push(p95);
  }
  console.log(`  The target is a p95 under ${TARGET_MS} ms`);
  return Math.max(...slowest) < TARGET_MS;
}
