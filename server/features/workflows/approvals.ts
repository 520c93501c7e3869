import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql, where } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import { defineOperation, type GuardedOperation } from '../../core/operations/define.ts';
import { many, one, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, description, paging } from '../../core/operations/fields.ts';
import { readRunAndMayCommit, repeated, repeatedRun } from './run-queries.ts';

const STATUSES = ['pending', 'approved', 'rejected', 'cancelled'] as const;
const STATUS_OF_VERB = { approve: 'approved', reject: 'rejected' } as const;
type Verb = keyof typeof STATUS_OF_VERB;

const approval = z
  .object({
    id: uuid,
    kind: z
      .enum(['node', 'action'])
      .describe("An approval node's question, or an action that a policy holds."),
    status: z.enum(STATUSES),
    prompt: z.string(),
    workspace_id: uuid,
    workflow_id: uuid.nullable(),
    run_id: uuid.nullable(),
    node_id: z.string().nullable(),
    action: z.string().nullable(),
    args: z.unknown(),
    requested_by: uuid,
    decided_by: uuid.nullable(),
    comment: z.string().nullable(),
    created_at: time,
    decided_at: time.nullable(),
  })
  .meta({ id: 'Approval' });
type Approval = z.infer<typeof approval>;

const columns = sql`
  id, kind, status, prompt, workspace_id, workflow_id, run_id, node_id, action, args, requested_by,
  decided_by, comment, created_at, decided_at`;
const decision = z.object({ comment: description.nullish() });

export const listApprovals = defineOperation({
  name: 'approvals_list',
  summary: 'List the approvals that wait, oldest first, or those of another status',
  method: 'GET',
  path: '/api/v2/approvals',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object({ ...paging, status: choice(STATUSES).default('pending') }),
  output: many(approval),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Approval>(db, query, {
      select: columns,
      from: sql`lvng.approvals where status = ${query.status}`,
      orderBy: sql`created_at, id`,
    });
    return { success: true, ...page };
  },
});

function decideById(verb: Verb): GuardedOperation {
  return defineOperation({
    name: `approvals_${verb}`,
    summary: `Decide to ${verb} a held action, or an approval node's question`,
    method: 'POST',
    path: `/api/v2/approvals/:id/${verb}` as const,
    access: { scope: 'workflows:execute', inWorkspace: true },
    decides: true,
    body: decision,
    output: one(approval),
    async handler({ db, params, body }) {
      const [, rows] = await Promise.all([
        db.query(
          sql`select lvng_private.decide_approval(${params.id}, ${STATUS_OF_VERB[verb]}, ${body.comment})`,
        ),
        db.queryAndMayCommit<Approval>(
          sql`select ${columns} from lvng.approvals where id = ${params.id}`,
        ),
      ]);
      return { success: true, data: found(rows, 'Approval') };
    },
  });
}

function decideForRun(verb: Verb): GuardedOperation {
  return defineOperation({
    name: `workflow_runs_${verb}`,
    summary: `Decide to ${verb} what a run waits for: the node named, else the oldest question`,
    method: 'POST',
    path: `/api/v2/workflows/:id/runs/:runId/${verb}` as const,
    access: { scope: 'workflows:execute', inWorkspace: true },
    decides: true,
    body: decision.extend({ node_id: z.string().max(100).nullish() }),
    output: repeatedRun,
    async handler({ db, params, body }) {
      found(
        await db.query(
          sql`select from lvng.workflow_runs where id = ${params.runId} and workflow_id = ${params.id}`,
        ),
        'Run',
      );
      const decided = await db.query(sql`
        select lvng_private.decide_approval(id, ${STATUS_OF_VERB[verb]}, ${body.comment}) from (
          select id from lvng.approvals
          ${where(sql`run_id = ${params.runId} and status = 'pending'`, body.node_id && sql`node_id = ${body.node_id}`)}
          order by kind = 'action', created_at limit 1
        ) oldest`);
      if (decided.length === 0)
        throw new ApiError('CONFLICT', 'This run is not waiting for that approval');
      return repeated(await readRunAndMayCommit(db, params));
    },
  });
}

export const approve = decideById('approve');
export const reject = decideById('reject');
export const approveRun = decideForRun('approve');
export const rejectRun = decideForRun('reject');
