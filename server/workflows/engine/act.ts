// The one place where the engine acts on the outside.
import { ActionError, performAction, surveyActions } from '../../actions/index.ts';
import { runAgentNode, surveyAgentNodes } from '../../agents/index.ts';
import type { Db } from '../../core/database/database.ts';
import type { Scope } from '../../core/expressions/index.ts';
import type { Job } from '../../core/jobs/task.ts';
import type { Services } from '../../core/services.ts';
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

const actionOf = (node: ActingNode): string =>
  node.type === 'http' ? 'http.request' : (node.action ?? '');

/** Throws a StepFailure. Anything else is the server's own trouble, and the step is repeated. */
export async function act({ services, inScope, signal, node, ...step }: Attempt): Promise<Acted> {
  try {
    if (node.type === 'agent')
      return { output: await runAgentNode({ ...step, services, inScope, signal, node }) };
    const outcome = await performAction(
      { services, inScope, signal },
      { ...step, action: actionOf(node), settings: node.config, nodeId: node.id },
    );
    return 'heldBy' in outcome ? outcome : { output: outcome.result };
  } catch (error) {
    throw error instanceof ActionError ? new StepFailure(error.message, error) : error;
  }
}

/** What will fail when the nodes run, as things stand. */
export async function warningsAbout(
  db: Db,
  services: Services,
  nodes: ActingNode[],
  owner: { workspaceId: string; workflowId?: string },
): Promise<string[]> {
  if (nodes.length === 0) return [];
  const [whyUnusable, whyUnanswered] = await Promise.all([
    surveyActions(db, owner),
    surveyAgentNodes(db, services),
  ]);
  return nodes.flatMap((node) => {
    const problem =
      node.type === 'agent' ? whyUnanswered(node.config) : whyUnusable(actionOf(node), node.config);
    return problem ? `Node "${node.id}": ${problem}` : [];
  });
}
