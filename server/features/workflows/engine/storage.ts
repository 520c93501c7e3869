// Runs that act as the same one are read and saved together, as many as are waiting by then. Each
// still waits for its commit, but a busy customer's runs share the cost of a transaction.
import { createBatcher } from '../../../core/batcher.ts';
import type { Db } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import type { Job } from '../../../core/jobs/define.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';

const MAX_BATCH_LENGTH = 4 * 1024 * 1024;

export interface StoredRun {
  id: string;
  workflow_id: string;
  workspace_id: string;
  revision: number;
  inputs: JsonObject;
  source: string;
  session_id: string | null;
  deadline_at: string;
  is_workspace_enabled: boolean;
}

export interface StepRow {
  number: number;
  node_id: string;
  occurrence: number;
  status: 'running' | 'waiting' | 'completed' | 'failed';
  attempts: number;
  earlier_attempts: number;
  output?: unknown;
  error?: string | null;
  branch?: string | null;
  variables?: JsonObject | null;
  completion_number?: number | null;
  wake_at?: string | null;
  approval_id?: string | null;
  started_at: string;
  finished_at?: string | null;
}

export interface Decision {
  status: 'pending' | 'approved' | 'rejected' | 'cancelled';
  comment: string | null;
}

type WholeRun = StoredRun & { steps: StepRow[]; decisions: (Decision & { id: string })[] };

export interface Checkpoint {
  runId: string;
  /** As `lvng_private.checkpoint_runs` takes it. */
  json: string;
}

const loadTogether = createBatcher<{ job: Job<unknown>; runId: string }, WholeRun | undefined>(
  async (wanted) => {
    const rows = await wanted[0].job.inScope((db) =>
      db.queryAndMayCommit<WholeRun & { job_id: string }>(sql`
      select r.id, job_id::text, workflow_id, workspace_id, revision, inputs, source, session_id, deadline_at,
        lvng_private.is_workspace_enabled(workspace_id) as is_workspace_enabled,
        to_json(array(select s from lvng.workflow_steps s where s.run_id = r.id order by number)) as steps,
        array(
          select json_build_object('id', id, 'status', status, 'comment', comment) from lvng.approvals a where a.run_id = r.id
        ) as decisions
      from unnest(${wanted.map(({ runId }) => runId)}::uuid[]) wanted (id),
        lateral (select * from lvng.workflow_runs where id = wanted.id offset 0) r`),
    );
    return wanted.map(({ job, runId }) =>
      rows.find(({ id, job_id }) => id === runId && job_id === job.lease.id),
    );
  },
);

/** Undefined when the run is no longer this job's. */
export function loadRun(job: Job<unknown>, runId: string): Promise<WholeRun | undefined> {
  return loadTogether(job.actor, { job, runId });
}

/** For each, whether it was saved. One is not when its run is no longer its job's. */
export async function saveCheckpoints(
  send: Db['query'],
  checkpoints: Checkpoint[],
): Promise<boolean[]> {
  // In one order, as their locks must be taken.
  const list = checkpoints
    .toSorted((a, b) => a.runId.localeCompare(b.runId))
    .map(({ json }) => json);
  const [row] = await send<{ saved: string[] }>(
    sql`select lvng_private.checkpoint_runs(${`[${list.join()}]`}) as saved`,
  );
  return checkpoints.map(({ runId }) => row?.saved.includes(runId) ?? false);
}

const saveTogether = createBatcher<Checkpoint & { job: Job<unknown> }, boolean>(
  (checkpoints) =>
    checkpoints[0].job.inScope((db) => saveCheckpoints(db.queryAndMayCommit, checkpoints)),
  ({ json }) => json.length / MAX_BATCH_LENGTH,
);

export function saveCheckpoint(job: Job<unknown>, checkpoint: Checkpoint): Promise<boolean> {
  return saveTogether(job.actor, { ...checkpoint, job });
}
