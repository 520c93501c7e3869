import { definitionProblem } from './problem.ts';
import { MAX_EDGES, type Definition, type WorkflowNode } from './schema.ts';

export interface Link {
  source: string;
  target: string;
  /** The branches of its source on which it is taken. Undefined for a source that does not branch. */
  branches?: string[];
}

/** By each name that an edge from this node may have ('' for none), the branches that it stands for. */
function branchNames(node: WorkflowNode): Map<string, string[] | undefined> {
  const each = (...names: string[]): [string, string[]][] => names.map((name) => [name, [name]]);
  if (node.type === 'approval')
    return new Map([['', ['approved']], ...each('approved', 'rejected')]);
  if (node.type === 'while_loop') return new Map([['', ['done']], ...each('body', 'done')]);
  if (node.type !== 'condition') return new Map([['', undefined]]);
  const names = node.config.branches?.map(({ name }) => name);
  if (names) return new Map([['', names], ...each(...names, 'else')]);
  return new Map([['', ['true']], ['false', ['else']], ...each('true', 'else')]);
}

/** The edges, those that `input_from` makes, or with neither, one from each node to the next. */
export function linksOf(
  { nodes: listed, edges }: Definition,
  nodes: Map<string, WorkflowNode>,
): Link[] {
  const link = (source: WorkflowNode, target: string, name = ''): Link => ({
    source: source.id,
    target,
    branches: branchNames(source).get(name),
  });
  const named = (id: string, field: string, owner?: string): WorkflowNode => {
    const node = nodes.get(id);
    if (!node) throw definitionProblem(field, `names no node: ${JSON.stringify(id)}`, owner);
    return node;
  };

  const links = (edges ?? []).map(({ source: sourceId, target, branch }, index) => {
    const source = named(sourceId, `edges.${index}.source`);
    named(target, `edges.${index}.target`);
    const names = branchNames(source);
    if (names.has(branch ?? '')) return link(source, target, branch ?? '');
    const known = [...names.keys()].filter(Boolean).join(', ');
    throw definitionProblem(
      `edges.${index}.branch`,
      `is no branch of node ${JSON.stringify(sourceId)}, which has ${known || 'none'}`,
    );
  });

  const pairs = new Set(links.map(({ source, target }) => JSON.stringify([source, target])));
  for (const [index, { id, input_from }] of listed.entries()) {
    for (const sourceId of new Set([input_from ?? []].flat())) {
      const source = named(sourceId, `nodes.${index}.input_from`, id);
      if (!pairs.has(JSON.stringify([sourceId, id]))) links.push(link(source, id));
    }
    if (links.length > MAX_EDGES)
      throw definitionProblem('edges', `must be at most ${MAX_EDGES}, with those of input_from`);
  }
  if (links.length > 0) return links;
  return listed.flatMap((node, index) => {
    const next = listed[index + 1];
    return next ? link(node, next.id) : [];
  });
}
