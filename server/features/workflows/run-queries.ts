import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { storedObject, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { tokenUsage } from '../models/index.ts';

export const RUN_STATUSES = [
  'running',
  'pending_approval',
  'completed',
  'failed',
  'terminated',
] as const;
export const revisionNumber = z.int().min(1).max(1_000_000_000);

export const runSummary = z
  .object({
    id: uuid,
    workflow_id: uuid,
    revision: z.int(),
    status: z.enum(RUN_STATUSES),
    inputs: storedObject,
    outputs: z.unknown(),
    error: z.string().nullable(),
    failed_node_id: z.string().nullable(),
    session_id: z.string().nullable(),
    source: z.enum(['api', 'schedule', 'trigger', 'action']),
    source_id: uuid.nullable().describe('The schedule or the trigger.'),
    usage: tokenUsage.nullable().describe('Of its agent nodes. Null when no model ran.'),
    started_by: uuid,
    started_at: time,
    finished_at: time.nullable(),
  })
  .meta({ id: 'RunSummary' });
export type RunSummary = z.infer<typeof runSummary>;

const traceEntry = z.object({
  node_id: z.string(),
  status: z.enum(['running', 'waiting', 'completed', 'failed', 'cancelled']),
  attempts: z.int(),
  output: z.unknown(),
  error: z.string().nullable(),
  started_at: time,
  finished_at: time.nullable(),
});

const question = z.object({ id: uuid, node_id: z.string(), prompt: z.string() });

const run = runSummary
  .extend({
    node_trace: z
      .array(traceEntry)
      .describe('Its steps, as they began. A node that was skipped has none.'),
    approval_prompt: z.string().nullable().describe('Of the oldest approval that waits.'),
    pending_approvals: z.array(question),
  })
  .meta({ id: 'Run' });
export type Run = z.infer<typeof run>;

export const oneRun = succeeded.extend({ run });
/** For the routes whose clients read `data`. */
export const repeatedRun = oneRun.extend({ data: run.describe('The same as `run`.') });
export const repeated = (run: Run): z.infer<typeof repeatedRun> => ({
  success: true,
  run,
  data: run,
});

export const runColumns: Sql = sql`
  id, workflow_id, revision, status, inputs, outputs, error, failed_node_id, session_id, source, source_id,
  usage, started_by, started_at, finished_at`;

export const justStarted = (summary: RunSummary): Run => ({
  ...summary,
  node_trace: [],
  approval_prompt: null,
  pending_approvals: [],
});

/**
 * One statement, so that the trace is of the same moment as the status. The trace comes as JSON,
 * because the driver takes many times longer to read a large array.
 */
export async function readRunAndMayCommit(
  db: CommittableDb,
  { id, runId }: { id: string; runId: string },
): Promise<Run> {
  const rows = await db.queryAndMayCommit<Omit<Run, 'approval_prompt'>>(sql`
    select ${runColumns},
      to_json(array(
        select json_build_object(
          'node_id', node_id, 'status', status, 'attempts', attempts, 'output', output, 'error', error,
          'started_at', lvng_private.iso_time(started_at), 'finished_at', lvng_private.iso_time(finished_at)
        ) from lvng.workflow_steps s where s.run_id = r.id order by number
      )) as node_trace,
      array(
        select json_build_object('id', id, 'node_id', node_id, 'prompt', prompt)
        from lvng.approvals a where a.run_id = r.id and a.status = 'pending' order by created_at
      ) as pending_approvals
    from lvng.workflow_runs r where id = ${runId} and workflow_id = ${id}`);
  const row = found(rows, 'Run');
  return { ...row, approval_prompt: row.pending_approvals[0]?.prompt ?? null };
}
