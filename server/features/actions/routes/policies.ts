import { z } from 'zod';
import type { Db } from '../../../core/database/database.ts';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, sql } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { ExpressionError, checkExpression } from '../../../core/expressions/index.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded, time, uuid } from '../../../core/operations/envelopes.ts';
import { choice, name, paging, parsedText, withDefault } from '../../../core/operations/fields.ts';
import { plainName } from '../catalog.ts';
import { DECISIONS } from '../governance.ts';
import type { Services } from '../../../core/services.ts';
import { warningsAboutPolicy } from '../policy-warnings.ts';

const policy = z
  .object({
    id: uuid,
    name: z.string().nullable(),
    action: z.string(),
    when: z.string().nullable(),
    decision: z.enum(DECISIONS),
    enabled: z.boolean(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'ActionPolicy' });
type Row = z.infer<typeof policy>;

const columns = sql`id, name, action, "when", decision, enabled, created_at, updated_at`;

const glob = parsedText(
  (text) => (/^[\w.*-]{1,100}$/.test(plainName(text)) ? plainName(text) : undefined),
  "must be an action's name, in which * stands for any text",
);

const condition = z
  .string()
  .max(4096)
  .superRefine((text, context) => {
    try {
      checkExpression(text);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      context.addIssue(`is not a valid expression: ${error.message}`);
    }
  });

const decision = choice(DECISIONS);
const changes = z
  .object({
    name: name.nullable(),
    action: glob,
    when: condition.nullable(),
    decision,
    enabled: z.boolean(),
  })
  .partial();

const warnings = z
  .array(z.string())
  .describe('It has one when no action matches, as things stand.');
const saved = succeeded.extend({ data: policy.extend({ warnings }), warnings });

async function withWarnings(
  db: Db,
  services: Services,
  rows: Row[],
): Promise<z.infer<typeof saved>> {
  const row = found(rows, 'Policy');
  const warnings = await warningsAboutPolicy(db, services, row.action);
  return { success: true, data: { ...row, warnings }, warnings };
}

export const createPolicy = defineOperation({
  name: 'action_policies_create',
  summary: 'Allow, block or hold the actions that match',
  method: 'POST',
  path: '/api/v2/action-policies',
  access: { scope: 'admin' },
  body: changes.extend({ action: glob, decision: withDefault(decision, 'allow') }),
  statuses: [201],
  output: saved,
  async handler({ db, body, services }) {
    const rows = await db.query<Row>(sql`
      insert into lvng.action_policies (name, action, "when", decision, enabled)
      values (${body.name}, ${body.action}, ${body.when}, ${body.decision}, ${body.enabled ?? true}) returning ${columns}`);
    return withWarnings(db, services, rows);
  },
});

export const listPolicies = defineOperation({
  name: 'action_policies_list',
  summary: 'List action policies, newest first',
  method: 'GET',
  path: '/api/v2/action-policies',
  access: { scope: 'actions:read' },
  query: z.object(paging),
  output: many(policy),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Row>(db, query, {
      select: columns,
      from: sql`lvng.action_policies`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const getPolicy = defineOperation({
  name: 'action_policies_get',
  summary: 'Get an action policy',
  method: 'GET',
  path: '/api/v2/action-policies/:id',
  access: { scope: 'actions:read' },
  output: one(policy),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Row>(
      sql`select ${columns} from lvng.action_policies where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Policy') };
  },
});

export const updatePolicy = defineOperation({
  name: 'action_policies_update',
  summary: 'Change, disable or enable an action policy',
  method: 'PATCH',
  path: '/api/v2/action-policies/:id',
  access: { scope: 'admin' },
  body: changes,
  output: saved,
  async handler({ db, params, body, services }) {
    const rows = await db.query<Row>(
      sql`update lvng.action_policies set ${assignments(changes, body)} where id = ${params.id} returning ${columns}`,
    );
    return withWarnings(db, services, rows);
  },
});

export const deletePolicy = defineOperation({
  name: 'action_policies_delete',
  summary: 'Delete an action policy',
  method: 'DELETE',
  path: '/api/v2/action-policies/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.action_policies where id = ${params.id} returning id`,
      ),
      'Policy',
    );
    return { success: true };
  },
});
