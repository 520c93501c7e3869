import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { GAVE_UP, type JobDefinition, defineJob } from '../../core/jobs/define.ts';
import { ActionError } from './errors.ts';
import { findApproved } from './fence.ts';
import { DEFAULT_TIMEOUT_MS, performAction } from './perform.ts';

/** A call from the API that was held and then approved. It runs once, as the one who asked. */
export const runApproved: JobDefinition = defineJob({
  name: 'actions.run_approved',
  input: z.object({
    approval_id: z.string(),
    action: z.string(),
    workspace_id: z.string(),
    key: z.string(),
    execution_id: z.string().nullable(),
  }),
  async run({ input, services, inScope, signal }) {
    const approved = await inScope((db) => findApproved(db, input.key));
    if (approved?.approval_id !== input.approval_id) return;
    try {
      await performAction(
        { services, inScope, signal },
        {
          action: input.action,
          // Those that were approved take their place.
          args: {},
          workspaceId: input.workspace_id,
          idempotencyKey: input.key,
          timeoutMs: DEFAULT_TIMEOUT_MS,
          labels: { execution_id: input.execution_id ?? undefined },
        },
      );
    } catch (error) {
      if (!(error instanceof ActionError)) throw error;
      await inScope((db) =>
        db.queryAndMayCommit(
          sql`select lvng_private.fail_approved_call(${input.approval_id}, ${error.message})`,
        ),
      );
    }
  },
  abandon: (db) =>
    db.queryAndMayCommit(
      sql`select lvng_private.fail_approved_call(null, 'The one who asked for this action was removed')`,
    ),
  giveUp: (db, { approval_id }) =>
    db.queryAndMayCommit(sql`select lvng_private.fail_approved_call(${approval_id}, ${GAVE_UP})`),
});
