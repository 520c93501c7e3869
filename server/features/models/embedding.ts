import type { Db } from '../../core/database/database.ts';
import { readBudgets, requireBudget } from './budget.ts';
import type { ModelContext } from './chat.ts';
import { tokensIn } from './estimate.ts';
import { ModelFailure, explainFailure } from './failures.ts';
import { connect } from './providers.ts';
import { findStored, fromStored } from './sources.ts';
import { tracedModelCall } from './span.ts';
import { type Spender, recordUsage } from './usage.ts';

export interface Embedder {
  /** Vectors compare only with those of the same space. */
  space: string;
  /** One vector for each text. It counts the tokens, and throws 402, 503 or a `ModelFailure`. */
  embed: (
    texts: string[],
    options: { signal?: AbortSignal; spender?: Spender },
  ) => Promise<number[][]>;
}

/** The customer's embedding model, if it has one. Use it after the transaction has ended. */
export async function findEmbedder(
  db: Db,
  { services, inScope }: ModelContext,
): Promise<Embedder | undefined> {
  const [stored, budgets] = await Promise.all([
    findStored(db, { kind: 'embedding' }),
    readBudgets(db.query, services.config),
  ]);
  if (!stored) return undefined;
  return {
    space: stored.space,
    async embed(values, { signal: abortSignal, spender }) {
      requireBudget('customer', budgets.customer);
      const source = fromStored(stored, services.vault);
      const [{ embedMany }, client] = await Promise.all([
        import('ai'),
        connect(services, source.endpoint),
      ]);
      const { embeddings, usage } = await tracedModelCall(
        'embeddings',
        source.endpoint,
        () => embedMany({ model: client.embedding(), values, abortSignal, maxRetries: 0 }),
        (answer) => ({ inputTokens: answer.usage.tokens }),
      ).catch((error: unknown) => {
        throw explainFailure(source.name, source.endpoint, error);
      });
      const inputTokens = usage.tokens || tokensIn(values.join(''));
      await inScope((own) => recordUsage(own, source, { inputTokens }, spender));
      if (embeddings.length === values.length) return embeddings;
      throw new ModelFailure('MODEL_ERROR', `The model ${source.name} left some texts out`);
    },
  };
}
