// The one place where the engine acts on the outside.
import { ActionError, performAction, plainName, surveyActions } from '../../actions/index.ts';
import { runAgentNode, surveyAgentNodes } from '../../agents/index.ts';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { type Scope, hasMarkers } from '../../core/expressions/index.ts';
import { parseId } from '../../core/ids.ts';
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

export type Acted = { output: unknown } | { heldBy: string; action: string };

const actionOf = (node: ActingNode): string =>
  node.type === 'http' ? 'http.request' : (node.action ?? '');

/** Throws a StepFailure. Anything else is the server's own trouble, and the step is repeated. */
export async function act({ services, inScope, signal, node, ...step }: Attempt): Promise<Acted> {
  const [environment, call] = [
    { services, inScope, signal },
    { ...step, nodeId: node.id },
  ];
  try {
    if (node.type === 'agent') return await runAgentNode({ ...environment, ...call, node });
    const action = actionOf(node);
    const outcome = await performAction(environment, { ...call, action, settings: node.config });
    return 'heldBy' in outcome ? { ...outcome, action } : { output: outcome.result };
  } catch (error) {
    throw error instanceof ActionError ? new StepFailure(error.message, error) : error;
  }
}

/** The workflow that a node starts, when it is written out. */
function startedBy(node: ActingNode): string | undefined {
  const { workflow_id: id } = node.config;
  const starts = plainName(actionOf(node)) === 'workflow.run';
  return starts && typeof id === 'string' && !hasMarkers(id) ? id : undefined;
}

/** An id means nothing in another customer, so an imported definition often has such a node. */
async function surveyStarts(
  db: Db,
  nodes: ActingNode[],
): Promise<(node: ActingNode) => string | undefined> {
  const ids = nodes.flatMap((node) => parseId(startedBy(node) ?? '') ?? []);
  const rows =
    ids.length > 0
      ? await db.query<{ id: string }>(
          sql`select id from lvng.workflows where id = any(${ids}::uuid[])`,
        )
      : [];
  return (node) => {
    const given = startedBy(node);
    const isThere = given === undefined || rows.some(({ id }) => id === parseId(given));
    return isThere ? undefined : `there is no workflow with the id ${given}`;
  };
}

/** What will fail when the nodes run, as things stand. */
export async function warningsAbout(
  db: Db,
  services: Services,
  nodes: ActingNode[],
  owner: { workspaceId: string; workflowId?: string },
): Promise<string[]> {
  if (nodes.length === 0) return [];
  const [whyUnusable, whyUnanswered, whyUnstarted] = await Promise.all([
    surveyActions(db, owner),
    surveyAgentNodes(db, services),
    surveyStarts(db, nodes),
  ]);
  return nodes.flatMap((node) => {
    const problem =
      node.type === 'agent'
        ? whyUnanswered(node.config)
        : (whyUnusable(actionOf(node), node.config) ?? whyUnstarted(node));
    return problem ? `Node "${node.id}": ${problem}` : [];
  });
}
