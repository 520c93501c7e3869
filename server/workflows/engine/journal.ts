// What a run has saved, and saves next.
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { Job } from '../../core/jobs/task.ts';
import type { JsonObject } from '../../core/operations/fields.ts';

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

/** How a job leaves its run. */
export type Rest =
  | { status: 'completed'; outputs: unknown }
  | { status: 'failed'; error: string; failed_node_id?: string }
  | { status: 'running' | 'pending_approval'; wake_at?: string; node_id?: string };

/** The run was terminated or deleted while this job had it. */
export class RunLost extends Error {}

/** Collects what changes, and saves it in one transaction: a checkpoint. */
export class Journal {
  readonly run: StoredRun;
  readonly steps: StepRow[];
  /** By approval. It is as fresh as the last checkpoint. */
  readonly decisions = new Map<string, Decision>();
  readonly #job: Job<unknown>;
  readonly #changed = new Set<StepRow>();
  #events: { name: string; data: object }[] = [];
  #questions: { step: StepRow; prompt: string }[] = [];

  /** Undefined when the run is no longer this job's. */
  static open(job: Job<unknown>, runId: string): Promise<Journal | undefined> {
    return job.inScope(async (db) => {
      const [[run], steps, decisions] = await Promise.all([
        db.query<StoredRun>(sql`
          select id, workflow_id, workspace_id, revision, inputs, source, session_id, deadline_at,
            lvng_private.is_workspace_enabled(workspace_id) as is_workspace_enabled
          from lvng.workflow_runs where id = ${runId} and job_id = (select lvng_private.job_id())`),
        db.query<StepRow>(sql`
          select number, node_id, occurrence, status, attempts, earlier_attempts, output, error, branch, variables,
            completion_number, wake_at, approval_id, started_at, finished_at
          from lvng.workflow_steps where run_id = ${runId} order by number`),
        db.finish<Decision & { id: string }>(
          sql`select id, status, comment from lvng.approvals where run_id = ${runId}`,
        ),
      ]);
      return run && new Journal(job, run, steps, decisions);
    });
  }

  private constructor(
    job: Job<unknown>,
    run: StoredRun,
    steps: StepRow[],
    decisions: (Decision & { id: string })[],
  ) {
    this.#job = job;
    this.run = run;
    this.steps = steps;
    for (const { id, ...decision } of decisions) this.decisions.set(id, decision);
  }

  addStep(nodeId: string, occurrence: number): StepRow {
    const begun = { number: this.steps.length + 1, started_at: new Date().toISOString() };
    const step: StepRow = {
      ...begun,
      node_id: nodeId,
      occurrence,
      status: 'running',
      attempts: 0,
      earlier_attempts: 0,
    };
    this.steps.push(step);
    return step;
  }

  change(step: StepRow, changes: Partial<StepRow>): void {
    this.#changed.add(Object.assign(step, changes));
  }

  log(name: string, data: object): void {
    this.#events.push({ name, data });
  }

  /** The approval is made with the checkpoint, so a step never waits for one that is not there. */
  ask(step: StepRow, prompt: string): void {
    this.#questions.push({ step, prompt });
  }

  isAsking(step: StepRow): boolean {
    return this.#questions.some((question) => question.step === step);
  }

  /** With `rest`, it is this job's last. Nothing else may change the journal until it resolves. */
  async checkpoint(rest?: Rest): Promise<void> {
    const { id } = this.run;
    const isSaved = await this.#job.inScope(async (db) => {
      await this.#askQuestions(db);
      const steps = JSON.stringify([...this.#changed]);
      const save = sql`select lvng_private.checkpoint_run(${id}, ${steps}, ${JSON.stringify(this.#events)}, ${rest}) as is_saved`;
      const open = this.steps.flatMap(
        ({ status, approval_id }) => (status === 'waiting' && approval_id) || [],
      );
      if (rest || open.length === 0)
        return (await db.finish<{ is_saved: boolean }>(save))[0]?.is_saved;

      const [[saved], decisions] = await Promise.all([
        db.query<{ is_saved: boolean }>(save),
        db.finish<Decision & { id: string }>(
          sql`select id, status, comment from lvng.approvals where id = any (${open})`,
        ),
      ]);
      for (const { id: approvalId, ...decision } of decisions)
        this.decisions.set(approvalId, decision);
      return saved?.is_saved;
    });
    if (!isSaved) throw new RunLost();
    if (rest || this.#events.length > 0) this.#job.services.events.announce(id);
    this.#changed.clear();
    this.#events = [];
    this.#questions = [];
  }

  async #askQuestions(db: Db): Promise<void> {
    for (const { step, prompt } of this.#questions) {
      const [asked] = await db.query<{ id: string | null }>(sql`
        select lvng_private.request_approval(
          ${this.run.workspace_id}, ${prompt}, p_run_id => ${this.run.id}, p_node_id => ${step.node_id}
        ) as id`);
      step.approval_id = asked?.id;
    }
  }
}
