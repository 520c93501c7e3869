// What a run has saved, and saves next.
import type { CommittableDb, Db } from '../../../core/database/database.ts';
import { sql } from '../../../core/database/sql.ts';
import type { Job } from '../../../core/jobs/define.ts';
import type { CounterDeclaration } from '../../../core/modules/declarations.ts';
import {
  loadRun,
  saveCheckpoint,
  saveCheckpoints,
  type Checkpoint,
  type Decision,
  type StepRow,
  type StoredRun,
} from './storage.ts';

export const endedRuns: CounterDeclaration = {
  name: 'lvng_runs_total',
  help: 'Runs that a worker has ended',
  labelNames: ['status'],
};

/** How a job leaves its run. */
export type Suspension =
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
  static async open(job: Job<unknown>, runId: string): Promise<Journal | undefined> {
    const stored = await loadRun(job, runId);
    if (!stored) return undefined;
    const { steps, decisions, ...run } = stored;
    return new Journal(job, run, steps, decisions);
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

  /** With `suspension`, it is this job's last. Nothing else may change the journal until it resolves. */
  async checkpoint(suspension?: Suspension): Promise<void> {
    const { id } = this.run;
    const hasApprovals = this.#questions.length > 0 || this.#awaitedApprovals().length > 0;
    const isSaved = hasApprovals
      ? await this.#job.inScope((db) => this.#saveWithApprovals(db, suspension))
      : await saveCheckpoint(this.#job, this.#checkpointOf(suspension));
    if (!isSaved) throw new RunLost();
    if (suspension?.status === 'completed' || suspension?.status === 'failed')
      this.#job.services.metrics?.count(endedRuns, { status: suspension.status });
    if (suspension || this.#events.length > 0) this.#job.services.events.announce(id);
    this.#changed.clear();
    this.#events = [];
    this.#questions = [];
  }

  #checkpointOf(suspension: Suspension | undefined): Checkpoint {
    const { lease } = this.#job;
    const runId = this.run.id;
    return {
      runId,
      json: JSON.stringify({
        run_id: runId,
        lease,
        steps: [...this.#changed],
        events: this.#events,
        rest: suspension,
      }),
    };
  }

  #awaitedApprovals(): string[] {
    return this.steps.flatMap(
      ({ status, approval_id }) => (status === 'waiting' && approval_id) || [],
    );
  }

  /** Questions are asked and decisions read in the checkpoint's own transaction, so that none is missed. */
  async #saveWithApprovals(
    db: CommittableDb,
    suspension: Suspension | undefined,
  ): Promise<boolean> {
    await this.#askQuestions(db);
    const [[isSaved = false], decisions] = await Promise.all([
      saveCheckpoints(db.query, [this.#checkpointOf(suspension)]),
      db.queryAndMayCommit<Decision & { id: string }>(
        sql`select id, status, comment from lvng.approvals where id = any (${this.#awaitedApprovals()})`,
      ),
    ]);
    for (const { id, ...decision } of decisions) this.decisions.set(id, decision);
    return isSaved;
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
