import { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { Payer } from './budget.ts';

/** More than any one call takes. A tenant's own server could report anything. */
const MAX_TOKENS_A_CALL = 100_000_000;

/** The SDK's `usage` fits. */
export interface Tokens {
  inputTokens?: number;
  outputTokens?: number;
}

export const tokenUsage = z.object({
  input_tokens: z.int(),
  output_tokens: z.int(),
  total_tokens: z.int(),
});
export type Usage = z.infer<typeof tokenUsage>;

/** The key is known to the transaction, also in a job. */
export interface Spender {
  agentId?: string | null;
  workflowId?: string | null;
  endUserId?: string | null;
}

const counted = (tokens = 0): number =>
  tokens > 0 ? Math.min(Math.round(tokens), MAX_TOKENS_A_CALL) : 0;

export function addTokens(usage: Usage, { inputTokens, outputTokens }: Tokens): void {
  usage.input_tokens += counted(inputTokens);
  usage.output_tokens += counted(outputTokens);
  usage.total_tokens = usage.input_tokens + usage.output_tokens;
}

/** Counts one call of a model. It locks the customer's total of the day, so send it last in its transaction. */
export async function recordUsage(
  db: Db,
  { name, payer }: { name: string; payer: Payer },
  { inputTokens, outputTokens }: Tokens,
  { agentId, workflowId, endUserId }: Spender = {},
): Promise<void> {
  await db.query(sql`select lvng_private.record_tokens(
    ${payer}, ${name}, ${agentId}, ${workflowId}, ${endUserId}, ${counted(inputTokens)}, ${counted(outputTokens)})`);
}
