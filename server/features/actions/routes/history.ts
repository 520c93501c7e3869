import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { type Sql, raw, sql, where } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one, storedObject, time, uuid } from '../../../core/operations/envelopes.ts';
import { choice, id, paging, parsedText } from '../../../core/operations/fields.ts';
import { plainName } from '../catalog.ts';

const STATUSES = [
  'running',
  'succeeded',
  'failed',
  'interrupted',
  'cached',
  'skipped',
  'blocked',
  'pending_approval',
  'approved',
  'rejected',
  'cancelled',
] as const;
const MAX_LISTED_BYTES = 64 * 1024;
const WITHHELD = "Null for another's private conversation, and in a list when the two pass 64 KB.";

const record = z
  .object({
    id: uuid,
    action: z.string(),
    status: z.enum(STATUSES),
    args: storedObject.nullable().describe(WITHHELD),
    result: z.unknown().describe(WITHHELD),
    error: z.string().nullable(),
    dry_run: z.boolean(),
    execution_id: z.string().nullable(),
    session_id: z.string().nullable(),
    metadata: storedObject.nullable(),
    workspace_id: uuid,
    workflow_id: uuid.nullable(),
    run_id: uuid.nullable(),
    node_id: z.string().nullable(),
    policy_id: uuid.nullable(),
    approval_id: uuid.nullable(),
    actor_id: uuid,
    api_key_id: uuid.nullable(),
    duration_ms: z.int().nullable(),
    created_at: time,
  })
  .meta({ id: 'ActionRun' });
type Row = z.infer<typeof record>;

function columns(maxBytes: number | null): Sql {
  const payload = (column: string): Sql => sql`(
    select p.${raw(column)} from lvng.action_payloads p where p.id = r.id and p.bytes <= coalesce(${maxBytes}, p.bytes)
  ) as ${raw(column)}`;
  return sql`
    id, action, status, ${payload('args')}, ${payload('result')}, error, dry_run, execution_id, session_id, metadata,
    workspace_id, workflow_id, run_id, node_id, policy_id, approval_id, actor_id, api_key_id, duration_ms, created_at`;
}

const moment = parsedText(
  (text) =>
    /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text)) ? new Date(text) : undefined,
  'must be an ISO 8601 date or time',
);

const exactFilters = z
  .object({
    status: choice(STATUSES),
    execution_id: z.string(),
    session_id: z.string(),
    workspace_id: id,
    workflow_id: id,
    run_id: id,
    approval_id: id,
    actor_id: id,
  })
  .partial();

export const listActionRuns = defineOperation({
  name: 'action_runs_list',
  summary: 'List the calls of actions and tools of the last 90 days, newest first',
  method: 'GET',
  path: '/api/v2/actions/runs',
  access: { scope: 'actions:read', adminsOnly: true, inWorkspace: true },
  query: exactFilters.extend({
    action: z.string().max(200).optional().describe('A name, in which `*` stands for any text.'),
    from: moment.optional(),
    to: moment.optional(),
    ...paging,
  }),
  output: many(record),
  async handler({ db, query }) {
    const pattern =
      query.action &&
      plainName(query.action)
        .replace(/[\\%_]/g, '\\$&')
        .replaceAll('*', '%');
    const conditions = where(
      ...exactFilters
        .keyof()
        .options.map((field) => query[field] && sql`${raw(field)} = ${query[field]}`),
      pattern && sql`lower(action) like ${pattern}`,
      query.from && sql`created_at >= ${query.from}`,
      query.to && sql`created_at <= ${query.to}`,
    );
    const page = await pageAndMayCommit<Row>(db, query, {
      select: columns(MAX_LISTED_BYTES),
      from: sql`lvng.action_runs r ${conditions}`,
      orderBy: sql`created_at desc, id desc`,
    });
    return { success: true, ...page };
  },
});

export const getActionRun = defineOperation({
  name: 'action_runs_get',
  summary: 'Get the record of one call, whatever its size',
  method: 'GET',
  path: '/api/v2/actions/runs/:id',
  access: { scope: 'actions:read', adminsOnly: true, inWorkspace: true },
  output: one(record),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Row>(
      sql`select ${columns(null)} from lvng.action_runs r where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Call') };
  },
});
