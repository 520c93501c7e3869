import { z } from 'zod';
import type { Config } from '../../core/config.ts';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError } from '../../core/errors.ts';

const WARNING_SHARE = 0.8;
const DAY_MS = 86_400_000;

/** Whose key is used: the operator's, the customer's, or one that a request brought. */
export type Payer = 'operator' | 'customer' | 'request';

export const budget = z.object({
  daily_tokens: z.int().nullable().describe('Null is unlimited.'),
  used_today: z.int(),
  state: z.enum(['ok', 'warn', 'block']),
});
export type Budget = z.infer<typeof budget>;
export type Budgets = Record<Payer, Budget>;

function budgetOf(limit: number | null, used: number): Budget {
  const left = (share: number): boolean => limit === null || used < limit * share;
  const state = left(WARNING_SHARE) ? 'ok' : left(1) ? 'warn' : 'block';
  return { daily_tokens: limit, used_today: used, state };
}

export async function readBudgets(ask: Db['query'], config: Config): Promise<Budgets> {
  const rows = await ask<{ payer: Payer; daily_tokens: number | null; used: number }>(
    sql`select payer, daily_tokens, used from lvng_private.token_budgets_today()`,
  );
  const of = (payer: Payer, scale = 1): Budget => {
    const { daily_tokens: limit = null, used = 0 } = rows.find((row) => row.payer === payer) ?? {};
    return budgetOf(limit && Math.min(Math.ceil(limit * scale), Number.MAX_SAFE_INTEGER), used);
  };
  return {
    operator: of('operator', config.LVNG_RATE_LIMIT_SCALE),
    customer: of('customer'),
    request: of('request'),
  };
}

export const nextMidnight = (): Date => new Date((Math.floor(Date.now() / DAY_MS) + 1) * DAY_MS);

export function requireBudget(payer: Payer, { state, daily_tokens: limit }: Budget): void {
  if (state !== 'block') return;
  const [whose, remedy] =
    payer === 'operator'
      ? ["Your plan's", 'add a model of your own with POST /api/v2/models']
      : ['Your', 'raise it with PUT /api/v2/usage/budget'];
  throw new ApiError(
    'BUDGET_EXCEEDED',
    `${whose} daily budget of ${limit?.toLocaleString('en')} tokens is used up. Wait until midnight UTC, or ${remedy}`,
    { retryAfter: Math.ceil((nextMidnight().getTime() - Date.now()) / 1000) },
  );
}
