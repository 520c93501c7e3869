import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, time } from '../../core/operations/envelopes.ts';

const window = z.object({
  name: z.string().describe('A group of routes, or `key`.'),
  window: z.enum(['minute', 'hour', 'day']),
  limit: z.int(),
  used: z.int(),
  remaining: z.int(),
  reset_at: time,
});

export const getRateLimits = defineOperation({
  name: 'rate_limits_get',
  summary: 'The limits that apply to the caller, and how much of each is used',
  method: 'GET',
  path: '/api/v2/rate-limits',
  access: { scope: 'any', inWorkspace: true },
  output: one(z.object({ plan: z.string(), limits: z.array(window) })),
  async handler({ db, caller, services }) {
    const { plan } = found(
      await db.queryAndMayCommit<{ plan: string }>(sql`select plan from lvng.customers`),
      'Customer',
    );
    const windows = await services.limits.windowsOf(caller);
    const limits = windows.map(({ name, span, limit, used, resetsAt }) => ({
      name,
      window: span,
      limit,
      used,
      remaining: Math.max(limit - used, 0),
      reset_at: new Date(resetsAt).toISOString(),
    }));
    return { success: true, data: { plan, limits } };
  },
});
