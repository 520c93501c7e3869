import { hash } from 'node:crypto';
import type { Job } from '../../core/jobs/task.ts';
import { storableText } from '../../core/json.ts';
import { isActing, type ActingNode } from '../definition/schema.ts';
import { act, type Acted } from './act.ts';
import { compute, endOfWait, promptOf } from './compute.ts';
import { type Course, type Pass, isHeld } from './course.ts';
import { StepFailure } from './failure.ts';
import type { Journal, Rest } from './journal.ts';
import type { Decision, StepRow } from './storage.ts';
import type { Step } from './progress.ts';

const MAX_ACTIONS_AT_ONCE = 25;
const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_BACKOFF_SECONDS = 24 * 3600;
// While an action is under way, this often it looks whether the run was terminated or a decision made.
const LOOK_EVERY_MS = 1000;

const wakeTime = ({ wake_at }: StepRow): number => (wake_at ? Date.parse(wake_at) : Infinity);

const keyOf = (runId: string, { nodeId, occurrence }: Step): string =>
  hash('sha256', JSON.stringify([runId, nodeId, occurrence])).slice(0, 32);

function expiryOf({ node }: Pass): number {
  return node.timeout_seconds ? Date.now() + node.timeout_seconds * 1000 : Infinity;
}

/**
 * One job's work on a run, in rounds. A round does what is ready and saves a checkpoint, and only
 * then starts the actions that it has begun. So no effect is ever ahead of the record of it.
 */
export class Execution {
  readonly #job: Job<unknown>;
  readonly #journal: Journal;
  readonly #course: Course;
  readonly #ending = new AbortController();
  /** The actions under way, by node, and for those that have ended, what settles them. */
  readonly #acting = new Map<string, (() => void) | undefined>();
  #wake = (): void => {};

  constructor(job: Job<unknown>, journal: Journal, course: Course) {
    this.#job = job;
    this.#journal = journal;
    this.#course = course;
  }

  /** Resolves when the run has ended, or has nothing to do but wait. */
  async run(): Promise<void> {
    try {
      for (;;) {
        const actions = await this.#round();
        const rest = this.#rest();
        await this.#journal.checkpoint(rest);
        if (rest) return;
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
    for (const step of this.#course.ready) {
      if (!this.#isDue(step)) continue;
      const [node, row] = [this.#course.nodeOf(step), this.#course.rowOf(step)];
      const isWoken =
        row?.status === 'waiting' && (node.type === 'wait' ? row.wake_at : isHeld(row));
      const pass = row && isWoken ? { step, node, row } : this.#course.begin(step);
      if (pass.row.status === 'failed') continue;
      try {
        const start = await (isWoken ? this.#resume(pass) : this.#start(pass));
        if (start) actions.push(start);
      } catch (error) {
        this.#fail(pass, error);
      }
    }
    return actions;
  }

  /** Once a step has failed, or the server is stopping, what is under way ends and nothing begins. */
  #isDue(step: Step): boolean {
    if (this.#job.stopping.aborted || this.#failed() || this.#acting.has(step.nodeId)) return false;
    if (isActing(this.#course.nodeOf(step)) && this.#acting.size >= MAX_ACTIONS_AT_ONCE)
      return false;
    const row = this.#course.rowOf(step);
    if (row?.status !== 'waiting' || wakeTime(row) <= Date.now()) return true;
    if (isHeld(row)) return this.#decisionOn(row) !== undefined;
    // With neither a time nor a question, it waits for nothing: its run has been retried.
    return !row.wake_at && !this.#journal.isAsking(row);
  }

  async #start(pass: Pass): Promise<(() => void) | undefined> {
    const { step, node } = pass;
    if (isActing(node)) return this.#prepareAction(pass, node);
    const scope = this.#course.scopeOf(step);
    if (node.type === 'approval') {
      const prompt = storableText((await promptOf(node, scope)).slice(0, 10_000));
      this.#course.awaitApproval(
        pass,
        { prompt },
        node.timeout_seconds ? expiryOf(pass) : undefined,
      );
    } else if (node.type === 'wait') {
      this.#startWait(pass, await endOfWait(node, scope));
    } else {
      this.#course.complete(pass, await compute(node, step, scope, this.#course.progress.inputs));
    }
    return undefined;
  }

  #startWait(pass: Pass, until: number): void {
    if (until > Date.parse(this.#journal.run.deadline_at))
      throw new StepFailure('It would end after the 90 days that a run may last');
    if (until > expiryOf(pass))
      throw new StepFailure(`It would outlast its timeout of ${pass.node.timeout_seconds} seconds`);
    this.#course.wait(pass, Math.max(until, Date.now()));
  }

  #resume(pass: Pass): (() => void) | undefined {
    const { step, node, row } = pass;
    const decision = this.#decisionOn(row);
    if (node.type === 'wait') {
      this.#course.complete(pass, { output: step.input });
    } else if (!decision) {
      throw new StepFailure(`It timed out: nobody decided within ${node.timeout_seconds} seconds`);
    } else if (decision.status === 'approved' && isActing(node)) {
      return this.#prepareAction(this.#course.begin(step), node);
    } else if (
      decision.status === 'approved' ||
      (this.#course.hasEdgeFor(pass, 'rejected') && !isActing(node))
    ) {
      this.#course.complete(pass, { output: step.input, branch: decision.status });
    } else {
      throw new StepFailure(`Approval rejected${decision.comment ? `: ${decision.comment}` : ''}`);
    }
    return undefined;
  }

  #prepareAction(pass: Pass, node: ActingNode): () => void {
    const { step, row } = pass;
    const { run } = this.#journal;
    const { services, inScope } = this.#job;
    const scope = this.#course.scopeOf(step);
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
        scope,
        workspaceId: run.workspace_id,
        workflowId: run.workflow_id,
        runId: run.id,
        idempotencyKey: keyOf(run.id, step),
        timeoutMs: Math.ceil((node.timeout_seconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000),
        approvalId: row.approval_id ?? undefined,
      }).then(
        (acted) => settleWith(() => this.#settle(pass, acted)),
        (error: unknown) => settleWith(() => this.#fail(pass, error)),
      );
  }

  #settle(pass: Pass, acted: Acted): void {
    try {
      if ('heldBy' in acted) this.#course.awaitApproval(pass, acted);
      else this.#course.complete(pass, acted);
    } catch (error) {
      this.#fail(pass, error);
    }
  }

  #fail(pass: Pass, error: unknown): void {
    // Given up for a stop, it stays `running`, and the next job repeats it.
    if (this.#job.signal.aborted) return;
    if (!(error instanceof StepFailure)) throw error;
    const { attempts = 1, delay_seconds = 0 } = pass.node.retry ?? {};
    const made = pass.row.attempts - pass.row.earlier_attempts;
    const seconds = Math.min(
      Math.max(delay_seconds * 2 ** (made - 1), error.retryAfterSeconds),
      LONGEST_BACKOFF_SECONDS,
    );
    this.#course.fail(
      pass,
      error.message,
      error.isTemporary && made < attempts ? Date.now() + seconds * 1000 : undefined,
    );
  }

  #decisionOn({ approval_id }: StepRow): Decision | undefined {
    const decision = approval_id ? this.#journal.decisions.get(approval_id) : undefined;
    return decision?.status === 'pending' ? undefined : decision;
  }

  #failed(): StepRow | undefined {
    return this.#course.openRows.find(({ status }) => status === 'failed');
  }

  #hasWork(): boolean {
    return (
      [...this.#acting.values()].some(Boolean) ||
      this.#course.ready.some((step) => this.#isDue(step))
    );
  }

  /** How to leave the run, or undefined while there is more to do. */
  #rest(): Rest | undefined {
    if (this.#acting.size > 0 || this.#hasWork()) return undefined;
    const failed = this.#failed();
    if (failed) {
      return {
        status: 'failed',
        error: `Node ${JSON.stringify(failed.node_id)} failed: ${failed.error}`,
        failed_node_id: failed.node_id,
      };
    }
    if (this.#course.ready.length === 0)
      return { status: 'completed', outputs: this.#course.progress.result.output };
    if (this.#job.stopping.aborted) return { status: 'running', wake_at: new Date().toISOString() };

    const rows = this.#course.openRows;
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
    const timers = this.#course.openRows.map(wakeTime).filter((time) => time > now);
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.min(now + LOOK_EVERY_MS, ...timers) - now);
    this.#wake = resolve;
    await promise;
    clearTimeout(timer);
  }
}
