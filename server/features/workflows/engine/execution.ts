// One job's work on a run, in rounds. A round does what is ready and saves a checkpoint, and only then
// starts the actions that it has begun. That costs a commit for each round. After a crash, an action
// that had begun runs again with the same idempotency key.
// Invariant: no effect is ever ahead of its record, and a completed step never runs again.
import { hash } from 'node:crypto';
import type { Job } from '../../../core/jobs/define.ts';
import { storableText } from '../../../core/json.ts';
import { isActing, type ActingNode } from '../definition/schema.ts';
import { act, type Acted } from './act.ts';
import { compute, endOfWait, promptOf } from './compute.ts';
import { type RunState, type ActiveStep, isHeld } from './run-state.ts';
import { StepFailure } from './failure.ts';
import type { Journal, Suspension } from './journal.ts';
import type { Decision, StepRow } from './storage.ts';
import type { Step } from './progress.ts';

const MAX_ACTIONS_AT_ONCE = 25;
const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_BACKOFF_SECONDS = 24 * 3600;
// While an action is under way, the job checks this often for a termination or a decision.
const LOOK_EVERY_MS = 1000;

const wakeTime = ({ wake_at }: StepRow): number => (wake_at ? Date.parse(wake_at) : Infinity);

const keyOf = (runId: string, { nodeId, occurrence }: Step): string =>
  hash('sha256', JSON.stringify([runId, nodeId, occurrence])).slice(0, 32);

function expiryOf({ node }: ActiveStep): number {
  return node.timeout_seconds ? Date.now() + node.timeout_seconds * 1000 : Infinity;
}

export class Execution {
  readonly #job: Job<unknown>;
  readonly #journal: Journal;
  readonly #state: RunState;
  readonly #ending = new AbortController();
  /** The actions under way, by node, and for those that have ended, what settles them. */
  readonly #acting = new Map<string, (() => void) | undefined>();
  #wake = (): void => {};

  constructor(job: Job<unknown>, journal: Journal, state: RunState) {
    this.#job = job;
    this.#journal = journal;
    this.#state = state;
  }

  /** Resolves when the run has ended, or has nothing to do but wait. */
  async run(): Promise<void> {
    try {
      for (;;) {
        const actions = await this.#round();
        const suspension = this.#suspension();
        await this.#journal.checkpoint(suspension);
        if (suspension) return;
        for (const start of actions) start();
        if (!this.#hasWork()) await this.#pause();
      }
    } finally {
      if (this.#acting.size > 0) this.#ending.abort();
    }
  }

  async #round(): Promise<(() => void)[]> {
    for (const [nodeId, settle] of this.#acting) {
      if (!settle) continue;
      this.#acting.delete(nodeId);
      settle();
    }
    const actions: (() => void)[] = [];
    for (const step of this.#state.ready) {
      if (!this.#isDue(step)) continue;
      const [node, row] = [this.#state.nodeOf(step), this.#state.rowOf(step)];
      const isWoken =
        row?.status === 'waiting' && (node.type === 'wait' ? row.wake_at : isHeld(row));
      const active = row && isWoken ? { step, node, row } : this.#state.begin(step);
      if (active.row.status === 'failed') continue;
      try {
        const start = await (isWoken ? this.#resume(active) : this.#start(active));
        if (start) actions.push(start);
      } catch (error) {
        this.#fail(active, error);
      }
    }
    return actions;
  }

  /** Once a step has failed, or the server is stopping, what is under way ends and nothing begins. */
  #isDue(step: Step): boolean {
    if (this.#job.stopping.aborted || this.#failed() || this.#acting.has(step.nodeId)) return false;
    if (isActing(this.#state.nodeOf(step)) && this.#acting.size >= MAX_ACTIONS_AT_ONCE)
      return false;
    const row = this.#state.rowOf(step);
    if (row?.status !== 'waiting' || wakeTime(row) <= Date.now()) return true;
    if (isHeld(row)) return this.#decisionOn(row) !== undefined;
    // With neither a time nor a question, it waits for nothing: its run has been retried.
    return !row.wake_at && !this.#journal.isAsking(row);
  }

  async #start(active: ActiveStep): Promise<(() => void) | undefined> {
    const { step, node } = active;
    if (isActing(node)) return this.#prepareAction(active, node);
    const bindings = this.#state.bindingsOf(step);
    if (node.type === 'approval') {
      const prompt = storableText((await promptOf(node, bindings)).slice(0, 10_000));
      this.#state.awaitApproval(
        active,
        { prompt },
        node.timeout_seconds ? expiryOf(active) : undefined,
      );
    } else if (node.type === 'wait') {
      this.#startWait(active, await endOfWait(node, bindings));
    } else {
      this.#state.complete(
        active,
        await compute(node, step, bindings, this.#state.progress.inputs),
      );
    }
    return undefined;
  }

  #startWait(active: ActiveStep, until: number): void {
    if (until > Date.parse(this.#journal.run.deadline_at))
      throw new StepFailure('It would end after the 90 days that a run may last');
    if (until > expiryOf(active))
      throw new StepFailure(
        `It would outlast its timeout of ${active.node.timeout_seconds} seconds`,
      );
    this.#state.wait(active, Math.max(until, Date.now()));
  }

  #resume(active: ActiveStep): (() => void) | undefined {
    const { step, node, row } = active;
    const decision = this.#decisionOn(row);
    if (node.type === 'wait') {
      this.#state.complete(active, { output: step.input });
    } else if (!decision) {
      throw new StepFailure(`It timed out: nobody decided within ${node.timeout_seconds} seconds`);
    } else if (decision.status === 'approved' && isActing(node)) {
      return this.#prepareAction(this.#state.begin(step), node);
    } else if (
      decision.status === 'approved' ||
      (this.#state.hasEdgeFor(active, 'rejected') && !isActing(node))
    ) {
      this.#state.complete(active, { output: step.input, branch: decision.status });
    } else {
      throw new StepFailure(`Approval rejected${decision.comment ? `: ${decision.comment}` : ''}`);
    }
    return undefined;
  }

  #prepareAction(active: ActiveStep, node: ActingNode): () => void {
    const { step, row } = active;
    const { run } = this.#journal;
    const { services, inScope } = this.#job;
    const bindings = this.#state.bindingsOf(step);
    this.#acting.set(node.id, undefined);
    const settleWith = (settle: () => void): void => {
      this.#acting.set(node.id, settle);
      this.#wake();
    };
    return () =>
      void act({
        services,
        inScope,
        signal: AbortSignal.any([this.#job.signal, this.#ending.signal]),
        node,
        bindings,
        workspaceId: run.workspace_id,
        workflowId: run.workflow_id,
        runId: run.id,
        idempotencyKey: keyOf(run.id, step),
        timeoutMs: Math.ceil((node.timeout_seconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000),
        approvalId: row.approval_id ?? undefined,
      }).then(
        (acted) => settleWith(() => this.#settle(active, acted)),
        (error: unknown) => settleWith(() => this.#fail(active, error)),
      );
  }

  #settle(active: ActiveStep, acted: Acted): void {
    try {
      if ('heldBy' in acted) this.#state.awaitApproval(active, acted);
      else this.#state.complete(active, acted);
    } catch (error) {
      this.#fail(active, error);
    }
  }

  #fail(active: ActiveStep, error: unknown): void {
    // Given up for a stop, it stays `running`, and the next job repeats it.
    if (this.#job.signal.aborted) return;
    if (!(error instanceof StepFailure)) throw error;
    const { attempts = 1, delay_seconds = 0 } = active.node.retry ?? {};
    const made = active.row.attempts - active.row.earlier_attempts;
    const seconds = Math.min(
      Math.max(delay_seconds * 2 ** (made - 1), error.retryAfterSeconds),
      LONGEST_BACKOFF_SECONDS,
    );
    this.#state.fail(
      active,
      error.message,
      error.isTemporary && made < attempts ? Date.now() + seconds * 1000 : undefined,
    );
  }

  #decisionOn({ approval_id }: StepRow): Decision | undefined {
    const decision = approval_id ? this.#journal.decisions.get(approval_id) : undefined;
    return decision?.status === 'pending' ? undefined : decision;
  }

  #failed(): StepRow | undefined {
    return this.#state.openRows.find(({ status }) => status === 'failed');
  }

  #hasWork(): boolean {
    return (
      [...this.#acting.values()].some(Boolean) ||
      this.#state.ready.some((step) => this.#isDue(step))
    );
  }

  /** How to leave the run, or undefined while there is more to do. */
  #suspension(): Suspension | undefined {
    if (this.#acting.size > 0 || this.#hasWork()) return undefined;
    const failed = this.#failed();
    if (failed) {
      return {
        status: 'failed',
        error: `Node ${JSON.stringify(failed.node_id)} failed: ${failed.error}`,
        failed_node_id: failed.node_id,
      };
    }
    if (this.#state.ready.length === 0)
      return { status: 'completed', outputs: this.#state.progress.result.output };
    if (this.#job.stopping.aborted) return { status: 'running', wake_at: new Date().toISOString() };

    const rows = this.#state.openRows;
    const next = Math.min(...rows.map(wakeTime));
    const asking = rows.find((row) => this.#journal.isAsking(row) || isHeld(row));
    return {
      status: asking ? 'pending_approval' : 'running',
      node_id: asking?.node_id,
      wake_at: next === Infinity ? undefined : new Date(next).toISOString(),
    };
  }

  async #pause(): Promise<void> {
    const now = Date.now();
    const timers = this.#state.openRows.map(wakeTime).filter((time) => time > now);
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.min(now + LOOK_EVERY_MS, ...timers) - now);
    this.#wake = resolve;
    await promise;
    clearTimeout(timer);
  }
}
