import { ApiError } from '../../../core/errors.ts';
import { flattenBindings, type Bindings } from '../../../core/expressions/index.ts';
import { footprintOf, requireStorable, storableText } from '../../../core/json.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import type { Graph } from '../definition/graph.ts';
import type { WorkflowNode } from '../definition/schema.ts';
import { StepFailure } from './failure.ts';
import type { Journal } from './journal.ts';
import type { StepRow } from './storage.ts';
import {
  beginning,
  complete,
  isTaken,
  nextSteps,
  vertexOf,
  type Completion,
  type Progress,
  type Step,
} from './progress.ts';

const MAX_STEPS = 10_000;
const MAX_OUTPUT_BYTES = 1024 * 1024;
const MAX_RUN_BYTES = 32 * 1024 * 1024;
const PREVIEW_CHARACTERS = 200;
const MAX_ERROR_CHARACTERS = 2000;

/** One pass of the run through a node. */
export interface ActiveStep {
  step: Step;
  node: WorkflowNode;
  row: StepRow;
}

/** By an approval. With an error it is past that, and waits for its next attempt. */
export const isHeld = ({ approval_id, error }: StepRow): boolean => Boolean(approval_id && !error);

const jsonOf = ({ output, variables }: Partial<Completion>): string =>
  JSON.stringify([output, variables]);
const labelsOf = (node: WorkflowNode): object => ({
  node_id: node.id,
  node_type: node.type,
  node_label: node.label ?? node.id,
});

/** Moves a run's progress on, and writes each move into its journal, as a row and as events. */
export class RunState {
  readonly #graph: Graph;
  readonly #journal: Journal;
  readonly #given: JsonObject;
  /** The rows of the steps that have begun and not completed. A node has one at a time. */
  readonly #open = new Map<string, StepRow>();
  #progress: Progress;
  #ready: Step[];
  #completed = 0;
  #bytes = 0;

  /** `given` is in every scope, unless a variable has the same name. */
  constructor(graph: Graph, journal: Journal, inputs: JsonObject, given: JsonObject) {
    this.#graph = graph;
    this.#journal = journal;
    this.#given = given;
    this.#progress = beginning(inputs);
    for (const row of journal.steps.toSorted(
      (a, b) => (a.completion_number ?? 0) - (b.completion_number ?? 0),
    )) {
      if (row.status === 'completed')
        this.#advance(row.node_id, { ...row, output: row.output }, footprintOf(jsonOf(row)));
      else this.#open.set(row.node_id, row);
    }
    this.#ready = nextSteps(graph, this.#progress);
  }

  get ready(): readonly Step[] {
    return this.#ready;
  }

  get progress(): Progress {
    return this.#progress;
  }

  get openRows(): StepRow[] {
    return [...this.#open.values()];
  }

  rowOf(step: Step): StepRow | undefined {
    return this.#open.get(step.nodeId);
  }

  nodeOf(step: Step): WorkflowNode {
    return vertexOf(this.#graph, step.nodeId).node;
  }

  bindingsOf({ input, iteration }: Step): Bindings {
    const counted = iteration === undefined ? {} : { iteration };
    return flattenBindings({ ...this.#given, ...counted, ...this.#progress.variables }, input);
  }

  /** Begins an attempt. One that was interrupted, or held for approval, goes on under its number. */
  begin(step: Step): ActiveStep {
    const node = this.nodeOf(step);
    const earlier = this.rowOf(step);
    const row = earlier ?? this.#journal.addStep(step.nodeId, step.occurrence);
    this.#open.set(step.nodeId, row);
    const isSameAttempt = earlier && (earlier.status === 'running' || isHeld(earlier));
    this.#journal.change(row, {
      status: 'running',
      attempts: row.attempts + (isSameAttempt ? 0 : 1),
      error: null,
    });
    if (!earlier && step.sources.length > 1)
      this.#journal.log('fan-in:ready', { node_id: node.id });
    this.#journal.log('node:start', { ...labelsOf(node), attempt: row.attempts });
    const active = { step, node, row };
    if (row.number > MAX_STEPS) this.fail(active, 'A run takes at most 10,000 steps');
    return active;
  }

  wait({ row }: ActiveStep, until?: number): void {
    this.#journal.change(row, {
      status: 'waiting',
      wake_at: until === undefined ? null : new Date(until).toISOString(),
    });
  }

  awaitApproval(
    active: ActiveStep,
    question: { prompt: string } | { heldBy: string; action: string },
    until?: number,
  ): void {
    this.wait(active, until);
    if ('prompt' in question) this.#journal.ask(active.row, question.prompt);
    else active.row.approval_id = question.heldBy;
    const approval_prompt =
      'prompt' in question ? question.prompt : `Run the action ${question.action}?`;
    this.#journal.log('node:waiting_approval', { ...labelsOf(active.node), approval_prompt });
  }

  /** With `retryAt`, the step is not over. */
  fail(active: ActiveStep, message: string, retryAt?: number): void {
    const error = storableText(message.slice(0, MAX_ERROR_CHARACTERS));
    this.#journal.change(active.row, { error });
    if (retryAt === undefined)
      this.#journal.change(active.row, { status: 'failed', finished_at: new Date().toISOString() });
    else this.wait(active, retryAt);
    this.#journal.log('node:error', {
      ...labelsOf(active.node),
      error,
      attempt: active.row.attempts,
      will_retry: retryAt !== undefined,
    });
  }

  /** Throws a StepFailure for an output that cannot be kept. */
  complete({ node, row }: ActiveStep, given: Completion): void {
    const completion = { ...given, output: given.output ?? null };
    const bytes = this.#requireKeepable(completion);
    this.#open.delete(node.id);
    this.#advance(node.id, completion, bytes);
    this.#ready = nextSteps(this.#graph, this.#progress);

    const now = new Date();
    const { output } = completion;
    const ending = {
      status: 'completed',
      completion_number: this.#completed,
      finished_at: now.toISOString(),
    } as const;
    this.#journal.change(row, { ...completion, ...ending, wake_at: null });
    this.#journal.log('node:complete', {
      ...labelsOf(node),
      duration_ms: now.getTime() - Date.parse(row.started_at),
      output_preview: (typeof output === 'string' ? output : JSON.stringify(output))
        .slice(0, PREVIEW_CHARACTERS)
        .toWellFormed(),
    });
    this.#logEdges(node.id, completion.branch);
  }

  hasEdgeFor({ node }: ActiveStep, branch: string): boolean {
    return vertexOf(this.#graph, node.id).exits.some((edge) => isTaken(edge, branch));
  }

  #advance(nodeId: string, completion: Completion, bytes: number): void {
    this.#progress = complete(this.#graph, this.#progress, nodeId, completion);
    this.#completed++;
    this.#bytes += bytes;
  }

  #requireKeepable(completion: Completion): number {
    const json = jsonOf(completion);
    if (Buffer.byteLength(json) > MAX_OUTPUT_BYTES)
      throw new StepFailure('Its output is over the limit of 1 MB');
    const bytes = footprintOf(json);
    if (this.#bytes + bytes > MAX_RUN_BYTES)
      throw new StepFailure("The run's outputs are over the limit of 32 MB in all");
    try {
      requireStorable(completion);
    } catch (error) {
      throw error instanceof ApiError ? new StepFailure(error.message) : error;
    }
    return bytes;
  }

  #logEdges(source: string, branch: Completion['branch']): void {
    const taken = vertexOf(this.#graph, source).exits.filter((edge) => isTaken(edge, branch));
    const targets = new Set(taken.map(({ target }) => target));
    if (targets.size > 1)
      this.#journal.log('fan-out', { source_node_id: source, target_count: targets.size });
    for (const target of targets) {
      this.#journal.log('edge:traversed', { edge_id: `${source}->${target}`, source, target });
      const expected = new Set(vertexOf(this.#graph, target).entries.map((edge) => edge.source));
      if (expected.size < 2 || this.#ready.some(({ nodeId }) => nodeId === target)) continue;
      const arrived = [...expected].filter((id) => this.#progress.completions.has(id)).length;
      this.#journal.log('fan-in:waiting', { node_id: target, arrived, expected: expected.size });
    }
  }
}
