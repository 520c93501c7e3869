import { z } from 'zod';
import type { InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError } from '../../core/errors.ts';
import { defineJob } from '../../core/jobs/define.ts';
import type { Services } from '../../core/services.ts';
import { KeyedMutex } from '../../core/keyed-mutex.ts';
import { type Embedder, ModelFailure, findEmbedder } from '../models/index.ts';
import { bytesOf, signsOf, unitVector } from './vectors.ts';

const MAX_BATCH_SIZE = 64;

interface EmbeddingContext {
  services: Services;
  inScope: InScope;
  signal: AbortSignal;
}

interface Passage {
  id: string;
  number: number;
  text: string;
}

function nextPassages(
  inScope: InScope,
  fileId: string,
  after: number,
  { space }: Embedder,
  batchSize: number,
): Promise<Passage[]> {
  return inScope((db) =>
    db.queryAndMayCommit<Passage>(sql`
      select p.id, p.number, f.name || E'\n' || p.content as text
      from lvng.knowledge_passages p join lvng.knowledge_files f on f.id = p.file_id
      where p.file_id = ${fileId} and p.number > ${after} and not exists (
        select from lvng.knowledge_vectors v
        where v.knowledge_base_id = p.knowledge_base_id and v.passage_id = p.id and v.space = ${space}
      ) order by p.number limit ${batchSize}`),
  );
}

/** The model's or the budget's, as against the database's. */
export const isModelTrouble = (error: unknown): error is ApiError =>
  error instanceof ApiError && /^(MODEL|BUDGET)_/.test(error.code);

export const isGone = (error: unknown): boolean =>
  error instanceof ApiError && error.code === 'NOT_FOUND';

/** Gives a file's passages the vectors that they lack. Trouble with the model is noted on the file, and returned. */
export async function embedFile(
  context: EmbeddingContext,
  fileId: string,
): Promise<ApiError | undefined> {
  const { inScope, signal } = context;
  const end = (space: string | null, error: string | null): Promise<unknown> =>
    inScope((db) =>
      db.queryAndMayCommit(sql`select lvng_private.end_embedding(${fileId}, ${space}, ${error})`),
    );

  let batchSize = MAX_BATCH_SIZE;
  for (let after = 0, space: string | undefined; ;) {
    // Each time, for the budget as it is now.
    const embedder = await inScope((db) => findEmbedder(db, context));
    if (!embedder) return undefined;
    if (embedder.space !== space) [after, space] = [0, embedder.space];
    const passages = await nextPassages(inScope, fileId, after, embedder, batchSize);
    if (passages.length === 0) {
      await end(space, null);
      return undefined;
    }

    let embeddings: number[][];
    try {
      embeddings = await embedder.embed(
        passages.map(({ text }) => text),
        { signal },
      );
    } catch (error) {
      if (!isModelTrouble(error)) throw error;
      // Providers limit the texts or the tokens of a request, and each words its refusal differently.
      if (error instanceof ModelFailure && error.isAboutInput && passages.length > 1) {
        batchSize = Math.ceil(passages.length / 2);
        continue;
      }
      await end(null, signal.aborted ? 'The embedding was interrupted' : error.message);
      return error;
    }
    const vectors = embeddings.map(unitVector);
    await inScope((db) =>
      db.queryAndMayCommit(sql`select lvng_private.store_vectors(
        ${fileId}, ${space}, ${passages.map(({ id }) => id)}, ${vectors.map(signsOf)}, ${vectors.map(bytesOf)})`),
    );
    after = passages.at(-1)?.number ?? after;
  }
}

// Two jobs of one customer would pay for the same passages.
const mutex = new KeyedMutex();

/** For one file, or with none for all of the customer's that the embedding model has not seen. */
export const embedFiles = defineJob({
  name: 'knowledge.embed',
  input: z.object({ file_id: z.string().optional() }),
  async run({ input, services, inScope, stopping }) {
    const context = { services, inScope, signal: stopping };
    for (let after: string | null = null; ;) {
      const file = await inScope(
        async (db): Promise<{ id: string; customer_id: string } | undefined> => {
          const embedder = await findEmbedder(db, context);
          if (!embedder) return undefined;
          const wanted = input.file_id ? sql`id = ${input.file_id}` : sql`true`;
          const [next] = await db.queryAndMayCommit<{ id: string; customer_id: string }>(sql`
          select id, customer_id from lvng.knowledge_files
          where ${wanted} and id > coalesce(${after}::uuid, '00000000-0000-0000-0000-000000000000')
            and status = 'ready' and embedded_with is distinct from ${embedder.space}
          order by id limit 1`);
          return next;
        },
      );
      if (!file) return;
      const trouble = await mutex
        .run(file.customer_id, () => embedFile(context, file.id))
        .catch((error: unknown) => {
          if (!isGone(error)) throw error;
        });
      stopping.throwIfAborted();
      // The queue tries again, with growing pauses. Any other trouble waits for a change of the model.
      if (
        trouble?.code === 'BUDGET_EXCEEDED' ||
        (trouble instanceof ModelFailure && trouble.isTemporary)
      )
        throw trouble;
      after = file.id;
    }
  },
  abandon: () => Promise.resolve(),
});
