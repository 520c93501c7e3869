import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation, EventStream } from '../../core/operations/define.ts';
import { pagination, succeeded } from '../../core/operations/envelopes.ts';
import { choice, paging, queryInteger } from '../../core/operations/fields.ts';
import {
  readRunAndMayCommit,
  oneRun,
  repeated,
  repeatedRun,
  RUN_STATUSES,
  runColumns,
  runSummary,
  type RunSummary,
} from './run-queries.ts';
import { requireWorkflow } from './workflow-queries.ts';

export const listRuns = defineOperation({
  name: 'workflow_runs_list',
  summary: "List a workflow's runs, newest first",
  method: 'GET',
  path: '/api/v2/workflows/:id/runs',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object({
    ...paging,
    status: choice(RUN_STATUSES).optional(),
    session_id: z.string().optional().describe('One of your own.'),
  }),
  output: succeeded.extend({ runs: z.array(runSummary), count: z.int(), pagination }),
  async handler({ db, params, query, caller }) {
    await requireWorkflow(db, params.id);
    const { data: runs, pagination } = await pageAndMayCommit<RunSummary>(db, query, {
      select: runColumns,
      from: sql`lvng.workflow_runs ${where(
        sql`workflow_id = ${params.id}`,
        query.status && sql`status = ${query.status}`,
        query.session_id && sql`session_id = ${query.session_id} and started_by = ${caller.userId}`,
      )}`,
      orderBy: sql`started_at desc, id desc`,
    });
    return { success: true, runs, count: pagination.total, pagination };
  },
});

export const getRun = defineOperation({
  name: 'workflow_runs_get',
  summary: 'Get a run and its steps',
  method: 'GET',
  path: '/api/v2/workflows/:id/runs/:runId',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: oneRun,
  handler: async ({ db, params }) => ({
    success: true,
    run: await readRunAndMayCommit(db, params),
  }),
});

export const terminateRun = defineOperation({
  name: 'workflow_runs_terminate',
  summary: 'End a run; no later step of it runs',
  method: 'DELETE',
  path: '/api/v2/workflows/:id/runs/:runId',
  access: { scope: 'workflows:write', inWorkspace: true },
  output: succeeded.extend({ message: z.string() }),
  async handler({ db, params }) {
    await db.queryAndMayCommit(
      sql`select lvng_private.terminate_run(${params.id}, ${params.runId})`,
    );
    return { success: true, message: 'Workflow run terminated successfully' };
  },
});

export const retryRun = defineOperation({
  name: 'workflow_runs_retry',
  summary: 'Have a failed run go on from the node that failed, as you',
  method: 'POST',
  path: '/api/v2/workflows/:id/runs/:runId/retry',
  access: { scope: 'workflows:execute', inWorkspace: true },
  output: repeatedRun,
  async handler({ db, params }) {
    await db.query(sql`select lvng_private.retry_run(${params.id}, ${params.runId})`);
    return repeated(await readRunAndMayCommit(db, params));
  },
});

export const streamRun = defineOperation({
  name: 'workflow_runs_events',
  summary:
    "A run's progress as server-sent events, from its start or from Last-Event-ID, until it ends",
  method: 'GET',
  path: '/api/v2/workflows/:id/runs/:runId/events',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object({
    after: queryInteger(0, 2 ** 31 - 2)
      .default(0)
      .describe('In place of Last-Event-ID.'),
  }),
  streams: true,
  statuses: [200, 204],
  output: z.string(),
  async handler({ db, params, query }) {
    const rows = await db.queryAndMayCommit<{ hasEnded: boolean }>(sql`
      select finished_at is not null as "hasEnded" from lvng.workflow_runs where id = ${params.runId} and workflow_id = ${params.id}`);
    // The names with a dot, such as workflow.started, say the same again for webhooks.
    const isShown = (name: string): boolean => !name.includes('.');
    return new EventStream({
      streamId: params.runId,
      after: query.after,
      ...found(rows, 'Run'),
      isShown,
      lastName: 'run:result',
    });
  },
});
