import { z } from 'zod';
import type { CommittableDb } from '../../../core/database/database.ts';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { join, raw, sql } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { one, pagination, succeeded, time, uuid } from '../../../core/operations/envelopes.ts';
import { paging, parsedText } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import { budget, nextMidnight, readBudgets } from '../budget.ts';
import { tokenUsage } from '../usage.ts';

const COLUMN_OF_GROUP = {
  day: 'day',
  model: 'model',
  agent: 'agent_id',
  workflow: 'workflow_id',
  key: 'api_key_id',
  end_user: 'end_user_id',
  payer: 'payer',
};
const GROUPS = Object.keys(COLUMN_OF_GROUP);

const sums = z.object({ requests: z.int(), ...tokenUsage.shape });
const usageRow = sums.extend({
  day: z.iso.date().optional(),
  model: z.string().optional(),
  agent_id: uuid.nullish(),
  workflow_id: uuid.nullish(),
  api_key_id: uuid.nullish(),
  end_user_id: uuid.nullish(),
  payer: z.enum(['operator', 'customer', 'request']).optional(),
});

const sumColumns = sql`
  coalesce(sum(requests), 0)::bigint as requests, coalesce(sum(input_tokens), 0)::bigint as input_tokens,
  coalesce(sum(output_tokens), 0)::bigint as output_tokens,
  coalesce(sum(input_tokens + output_tokens), 0)::bigint as total_tokens`;

function readColumns(text: string): string[] | undefined {
  const names = text
    .toLowerCase()
    .split(',')
    .map((name) => name.trim());
  if (!names.every((name) => GROUPS.includes(name))) return undefined;
  return Object.entries(COLUMN_OF_GROUP).flatMap(([name, column]) =>
    names.includes(name) ? column : [],
  );
}

function readDay(text: string): string | undefined {
  if (z.iso.date().safeParse(text).success) return text;
  const isTime = z.iso.datetime({ offset: true }).safeParse(text).success;
  return isTime ? new Date(text).toISOString().slice(0, 10) : undefined;
}
const day = parsedText(readDay, 'must be a date such as 2027-01-31').optional();

export const listUsage = defineOperation({
  name: 'usage_list',
  summary: 'Count the tokens that models used, by day, model, agent, workflow, key or end user',
  method: 'GET',
  path: '/api/v2/usage',
  access: { scope: 'models:read', adminsOnly: true },
  query: z.object({
    ...paging,
    group_by: parsedText(readColumns, `must be one or more of: ${GROUPS.join(', ')}`)
      .prefault('day')
      .describe(`One or more of ${GROUPS.join(', ')}, with commas between.`),
    from: day.describe('The first day, in UTC. Default: 29 days before `to`.'),
    to: day.describe('The last day. Default: today.'),
  }),
  output: succeeded.extend({ data: z.array(usageRow), pagination, totals: sums }),
  async handler({ db, query: { group_by: columns, from, to, ...range } }) {
    const last = sql`coalesce(${to}::date, (now() at time zone 'utc')::date)`;
    const counted = sql`lvng.token_usage where day between coalesce(${from}::date, ${last} - 29) and ${last}`;
    const groups = join(columns.map((column) => raw(column)));
    const [totals, page] = await Promise.all([
      db.query<z.infer<typeof sums>>(sql`select ${sumColumns} from ${counted}`),
      pageAndMayCommit<z.infer<typeof usageRow>>(db, range, {
        select: sql`*`,
        from: sql`(select ${groups}, ${sumColumns} from ${counted} group by ${groups}) sums`,
        orderBy: sql`${raw(columns.includes('day') ? 'day desc,' : '')} total_tokens desc, ${groups}`,
      }),
    ]);
    return { success: true, ...page, totals: found(totals, 'Usage') };
  },
});

const budgets = budget
  .extend({ plan: budget.describe("The plan's, on the operator's model."), resets_at: time })
  .describe("The budget on the customer's own models.");

async function describeBudgets(
  db: CommittableDb,
  { config }: Services,
): Promise<z.infer<typeof budgets>> {
  const { customer, operator } = await readBudgets(db.queryAndMayCommit, config);
  return { ...customer, plan: operator, resets_at: nextMidnight().toISOString() };
}

export const getBudget = defineOperation({
  name: 'usage_get_budget',
  summary: "Get the daily token budgets, and today's use of them",
  method: 'GET',
  path: '/api/v2/usage/budget',
  access: { scope: 'models:read', adminsOnly: true },
  output: one(budgets),
  handler: async ({ db, services }) => ({
    success: true,
    data: await describeBudgets(db, services),
  }),
});

export const setBudget = defineOperation({
  name: 'usage_set_budget',
  summary: "Set or remove the daily token budget on the customer's own models",
  method: 'PUT',
  path: '/api/v2/usage/budget',
  access: { scope: 'admin' },
  body: z.object({ daily_tokens: z.int().min(0).nullable().describe('Null removes the budget.') }),
  output: one(budgets),
  async handler({ db, body, services }) {
    await db.query(sql`select lvng_private.set_token_budget(${body.daily_tokens})`);
    return { success: true, data: await describeBudgets(db, services) };
  },
});
