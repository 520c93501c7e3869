// The one place where the engine acts on the outside.
import type { Db } from '../../core/database/database.ts';
import type { Scope } from '../../core/expressions/index.ts';
import type { Job } from '../../core/jobs/task.ts';
import type { ActingNode } from '../definition/schema.ts';
import { StepFailure } from './failure.ts';

export interface Attempt extends Pick<Job<unknown>, 'services' | 'inScope'> {
  /** Aborted when the run is terminated or lost, or the server gives up. Throw its reason. */
  signal: AbortSignal;
  node: ActingNode;
  scope: Scope;
  workspaceId: string;
  workflowId: string;
  runId: string;
  /** The same for every attempt at one step. */
  idempotencyKey: string;
  timeoutMs: number;
  /** Of the hold on this step, once it is approved. */
  approvalId?: string;
}

export type Acted = { output: unknown } | { heldBy: string };

/** Throws a StepFailure. Anything else is the server's own trouble, and the step is repeated. */
export function act({ node }: Attempt): Promise<Acted> {
  return Promise.reject(new StepFailure(`There is no action ${node.action ?? node.type}`));
}

/** What will fail when the nodes run, as things stand. */
export function warningsAbout(
  _db: Db,
  nodes: ActingNode[],
  _workspaceId: string,
): Promise<string[]> {
  return Promise.resolve(
    nodes.map((node) => `Node "${node.id}": there is no action ${node.action ?? node.type}`),
  );
}
