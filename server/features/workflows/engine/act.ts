// The one place where the engine acts on the outside.
import { ActionError, performAction } from '../../actions/index.ts';
import { runAgentNode } from '../../agents/index.ts';
import type { Bindings } from '../../../core/expressions/index.ts';
import type { Job } from '../../../core/jobs/define.ts';
import { type ActingNode, actionOf } from '../definition/schema.ts';
import { StepFailure } from './failure.ts';

export interface Attempt extends Pick<Job<unknown>, 'services' | 'inScope'> {
  /** Aborted when the run is terminated or lost, or the server gives up. Throw its reason. */
  signal: AbortSignal;
  node: ActingNode;
  bindings: Bindings;
  workspaceId: string;
  workflowId: string;
  runId: string;
  /** The same for every attempt at one step. */
  idempotencyKey: string;
  timeoutMs: number;
  /** Of the hold on this step, once it is approved. */
  approvalId?: string;
}

export type Acted = { output: unknown } | { heldBy: string; action: string };

/** Throws a StepFailure. Anything else is the server's own trouble, and the step is repeated. */
export async function act({ services, inScope, signal, node, ...step }: Attempt): Promise<Acted> {
  const [actionContext, call] = [
    { services, inScope, signal },
    { ...step, nodeId: node.id },
  ];
  try {
    if (node.type === 'agent') return await runAgentNode({ ...actionContext, ...call, node });
    const action = actionOf(node);
    const outcome = await performAction(actionContext, { ...call, action, settings: node.config });
    return 'heldBy' in outcome ? { ...outcome, action } : { output: outcome.result };
  } catch (error) {
    throw error instanceof ActionError ? new StepFailure(error.message, error) : error;
  }
}
