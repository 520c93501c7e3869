import { z } from 'zod';
import type { InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import {
  defineOperation,
  Reply,
  type Context,
  type GuardedOperation,
} from '../../core/operations/define.ts';
import { anyObject, nonBlank, queryFlag } from '../../core/operations/fields.ts';
import type { Services } from '../../core/services.ts';
import { dispatchSoon } from './clock.ts';
import {
  readRunAndMayCommit,
  justStarted,
  repeated,
  repeatedRun,
  revisionNumber,
  runColumns,
  type RunSummary,
} from './run-queries.ts';
import { inputsFor } from './workflow-queries.ts';

const LONGEST_WAIT_MS = 60_000;
const LOOK_EVERY_MS = 1000;

interface Quota {
  quota: number | null;
  used: number;
  resets_at: string;
}

function describeQuota(setHeader: Context['setHeader'], { quota, used, resets_at }: Quota): void {
  setHeader('X-Quota-Limit', String(quota ?? 'unlimited'));
  setHeader('X-Quota-Remaining', String(quota === null ? 'unlimited' : Math.max(quota - used, 0)));
  setHeader('X-Quota-Reset', resets_at);
}

/** The refusal has ended the transaction, so its cause carries the figures. */
function quotaNamedIn({ cause }: ApiError): Quota {
  return JSON.parse((cause as { detail: string }).detail) as Quota;
}

/** No connection is held between two looks. */
async function untilAtRest({ events }: Services, inScope: InScope, runId: string): Promise<void> {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  while (Date.now() < deadline && !events.stopping.aborted) {
    // Listening begins before the look, so that nothing falls between them.
    const news = events.nextAnnouncement(runId, LOOK_EVERY_MS);
    const running = await inScope((db) =>
      db.queryAndMayCommit(
        sql`select from lvng.workflow_runs where id = ${runId} and status = 'running'`,
      ),
    );
    if (running.length === 0) return;
    await news;
  }
}

export const executeWorkflow: GuardedOperation = defineOperation({
  name: 'workflows_execute',
  summary:
    'Start a run; with `wait`, answer 200 once it has ended, or 202 when it pauses or a minute has passed',
  description:
    '`workflows_schema` says which inputs it takes, and `workflow_runs_get` how a run has gone.',
  method: 'POST',
  path: '/api/v2/workflows/:id/execute',
  access: { scope: 'workflows:execute', inWorkspace: true },
  query: z.object({ wait: queryFlag.optional() }),
  body: z.object({
    inputs: anyObject.nullish(),
    revision: revisionNumber
      .nullish()
      .describe('The live one when left out. A draft may be named.'),
    session_id: nonBlank(200)
      .nullish()
      .describe('Runs of yours with the same one share a `history`.'),
  }),
  statuses: [201, 200, 202],
  output: repeatedRun,
  async handler({ db, params, body, caller, services, setHeader, afterCommit }) {
    const { inputs, revision } = await inputsFor(db, params.id, body.inputs ?? {}, body.revision);
    const rows = await db
      .queryAndMayCommit<RunSummary & { quota: Quota }>(
        sql`
        select ${runColumns}, quota from (
          select (run).*, quota from lvng_private.execute_workflow(
            ${params.id}, ${inputs}, ${services.config.LVNG_RATE_LIMIT_SCALE}, ${revision}, ${body.session_id})
        ) started`,
      )
      .catch((error: unknown) => {
        if (error instanceof ApiError && error.code === 'QUOTA_EXCEEDED')
          describeQuota(setHeader, quotaNamedIn(error));
        throw error;
      });
    const { quota, ...run } = found(rows, 'Run');
    describeQuota(setHeader, quota);
    afterCommit(() => Promise.resolve(dispatchSoon(services, caller.customerId ?? '')));
    return repeated(justStarted(run));
  },
  async conclude(reply, { params, query, services, inScope }) {
    if (!query.wait) return reply;
    const runId = reply.body.run.id;
    try {
      await untilAtRest(services, inScope, runId);
      const run = await inScope((db) => readRunAndMayCommit(db, { id: params.id, runId }));
      return new Reply(run.finished_at ? 200 : 202, repeated(run));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      // The run has started, whatever has happened since, and the caller must not think otherwise.
      return new Reply(202, reply.body);
    }
  },
});
