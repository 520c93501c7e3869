import { plainName, surveyActions } from '../actions/index.ts';
import { surveyAgentNodes } from '../agents/index.ts';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { hasMarkers } from '../../core/expressions/index.ts';
import { parseId } from '../../core/ids.ts';
import type { Services } from '../../core/services.ts';
import { type ActingNode, type WorkflowNode, actionOf, isActing } from './definition/schema.ts';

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
  all: WorkflowNode[],
  owner: { workspaceId: string; workflowId?: string },
): Promise<string[]> {
  const nodes = all.filter(isActing);
  if (nodes.length === 0) return [];
  const [whyUnusable, whyUnanswered, whyUnstarted] = await Promise.all([
    surveyActions(db, services, owner),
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
