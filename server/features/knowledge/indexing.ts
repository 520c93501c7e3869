import { z } from 'zod';
import type { CommittableDb, Db, InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError } from '../../core/errors.ts';
import { GAVE_UP, type Job, defineJob } from '../../core/jobs/define.ts';
import { storableText } from '../../core/json.ts';
import { KeyedMutex } from '../../core/keyed-mutex.ts';
import { embedFile, isGone } from './embedding.ts';
import type { Format } from './formats.ts';
import type { Batch } from './passages.ts';
import { readApart } from './reading/read-apart.ts';
import { Unreadable } from './reading/unreadable.ts';

const PART_BYTES = 2 * 1024 * 1024;
const MAX_ATTEMPTS = 5;

export async function storeUpload(db: Db, fileId: string, bytes: Buffer): Promise<void> {
  for (let part = 0; part * PART_BYTES < bytes.length; part++) {
    const piece = bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES);
    await db.query(sql`select lvng_private.store_upload_part(${fileId}, ${part}, ${piece})`);
  }
  await db.query(sql`select lvng_private.queue_indexing(${fileId})`);
}

async function* partsOf(inScope: InScope, fileId: string): AsyncGenerator<Buffer> {
  for (let part = 0; ; part++) {
    const [row] = await inScope((db) =>
      db.queryAndMayCommit<{ bytes: Buffer | null }>(
        sql`select lvng_private.upload_part(${fileId}, ${part}) as bytes`,
      ),
    );
    if (!row?.bytes) return;
    yield row.bytes;
  }
}

export function storePassages(
  db: Db,
  fileId: string,
  { contents, words }: Batch,
): Promise<unknown> {
  return db.query(sql`select lvng_private.store_passages(${fileId}, ${contents}, ${words})`);
}

async function readFile({
  input: { file_id: id },
  services: { config },
  inScope,
  stopping,
}: Job<{ file_id: string }>): Promise<void> {
  stopping.throwIfAborted();
  const [file] = await inScope((db) =>
    db.queryAndMayCommit<{ name: string; format: Format; attempts: number; passage_count: number }>(
      sql`select * from lvng_private.begin_reading(${id})`,
    ),
  );
  if (!file) return;
  if (file.attempts > MAX_ATTEMPTS)
    throw new Unreadable(`Reading the file broke off ${MAX_ATTEMPTS} times`);
  const batches = readApart(
    partsOf(inScope, id),
    {
      name: file.name,
      format: file.format,
      skipped: file.passage_count,
      maxMegabytes: config.LVNG_INDEXING_MEMORY_MB,
    },
    { timeoutMs: config.LVNG_INDEXING_TIMEOUT_MS, signal: stopping },
  );
  for await (const batch of batches) await inScope((db) => storePassages(db, id, batch));
  await inScope((db) => db.queryAndMayCommit(sql`select lvng_private.end_reading(${id})`));
}

const mutex = new KeyedMutex();
/** Each queue reads one file at a time. These are their lengths. */
const queues = [0, 0];

async function inShortestQueue(work: () => Promise<void>): Promise<void> {
  const queue = queues.indexOf(Math.min(...queues));
  const count = (step: number): void => void (queues[queue] = (queues[queue] ?? 0) + step);
  count(1);
  await mutex.run(String(queue), work).finally(() => count(-1));
}

const failing = (id: string | null, reason: string) => (db: CommittableDb) =>
  db.queryAndMayCommit(sql`select lvng_private.fail_indexing(${id}, ${storableText(reason)})`);

export const indexFile = defineJob({
  name: 'knowledge.index',
  input: z.object({ file_id: z.string() }),
  async run(job) {
    const { input, services, inScope, stopping } = job;
    try {
      await inShortestQueue(() => readFile(job));
      await embedFile({ services, inScope, signal: stopping }, input.file_id);
      await inScope((db) =>
        db.queryAndMayCommit(sql`select lvng_private.complete_indexing(${input.file_id})`),
      );
    } catch (error) {
      if (isGone(error)) return;
      const isTheFiles =
        error instanceof Unreadable || (error instanceof ApiError && error.status === 413);
      if (!isTheFiles) throw error;
      await inScope(failing(input.file_id, error.message));
    }
  },
  abandon: failing(null, 'Whoever uploaded the file was removed before it was indexed'),
  giveUp: (db, { file_id }) => failing(file_id, GAVE_UP)(db),
});
