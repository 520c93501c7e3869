// Each gives a new definition. One that changes the graph writes every edge out in `edges`.
import { branchesOf, conditionsOf, edgesOf } from '../definition.ts';
import type { Definition, WorkflowEdge, WorkflowNode } from '../definition.ts';
import { NODE_TYPES } from '../node-types.ts';

export function withEdges(definition: Definition, edges: WorkflowEdge[]): Definition {
  const nodes = definition.nodes.map(({ input_from: _nowAnEdge, ...node }) => node);
  return { ...definition, nodes, edges };
}

/** Its edges follow a new id, and a condition's new name for a branch. */
export function replaceNode(
  definition: Definition,
  old: WorkflowNode,
  node: WorkflowNode,
): Definition {
  const nodes = definition.nodes.map((each) => (each.id === old.id ? node : each));
  const [before, after] = [branchesOf(old), branchesOf(node)];
  const isRenamed = conditionsOf(old).length === conditionsOf(node).length;
  if (old.id === node.id && (!isRenamed || before.join() === after.join()))
    return { ...definition, nodes };

  const follow = (id: string): string => (id === old.id ? node.id : id);
  const edges = edgesOf(definition).map((edge) => ({
    ...edge,
    source: follow(edge.source),
    target: follow(edge.target),
    ...(edge.source === old.id &&
      edge.branch && { branch: after[before.indexOf(edge.branch)] ?? edge.branch }),
  }));
  return withEdges({ ...definition, nodes }, edges);
}

/** On the first of the source's branches that leads nowhere yet. */
function edgeFrom(source: WorkflowNode, target: string, edges: WorkflowEdge[]): WorkflowEdge {
  const branches = branchesOf(source);
  const isFree = (name: string): boolean =>
    !edges.some((edge) => edge.source === source.id && edge.branch === name);
  return { source: source.id, target, branch: branches.find(isFree) ?? branches[0] };
}

export function connect(definition: Definition, sourceId: string, target: string): Definition {
  const source = definition.nodes.find(({ id }) => id === sourceId) as WorkflowNode;
  const edges = edgesOf(definition);
  const edge = edgeFrom(source, target, edges);
  const isThere = edges.some(
    (each) => each.source === sourceId && each.target === target && each.branch === edge.branch,
  );
  return isThere ? definition : withEdges(definition, [...edges, edge]);
}

export function newNode({ nodes }: Definition, type: string): WorkflowNode {
  const taken = new Set(nodes.map(({ id }) => id));
  let id = type;
  for (let number = 2; taken.has(id); number++) id = `${type}_${number}`;
  return { id, type, config: NODE_TYPES[type]?.config };
}

function edgesAround(
  edges: WorkflowEdge[],
  node: WorkflowNode,
  anchor: WorkflowNode,
): WorkflowEdge[] {
  const onward = (target: string): WorkflowEdge => ({
    source: node.id,
    target,
    branch: node.type === 'while_loop' ? 'done' : branchesOf(node)[0],
  });
  if (node.type === 'start') return [...edges, onward(anchor.id)];
  if (anchor.type === 'end') {
    if (node.type === 'end') return edges;
    const ledHere = edges.map((edge) =>
      edge.target === anchor.id ? { ...edge, target: node.id } : edge,
    );
    return [...ledHere, onward(anchor.id)];
  }
  const isSpliced = node.type !== 'end' && branchesOf(anchor).length === 0;
  const ledOn = edges.map((edge) =>
    isSpliced && edge.source === anchor.id ? onward(edge.target) : edge,
  );
  return [...ledOn, edgeFrom(anchor, node.id, edges)];
}

/** After the anchor, on a free branch if it has any, but before one that is an end. */
export function addNode(
  definition: Definition,
  node: WorkflowNode,
  anchor = definition.nodes.at(node.type === 'start' ? 0 : -1),
): Definition {
  if (!anchor) return { ...definition, nodes: [node] };
  const isBefore = node.type === 'start' || anchor.type === 'end';
  const index = definition.nodes.indexOf(anchor) + (isBefore ? 0 : 1);
  const nodes = definition.nodes.toSpliced(index, 0, node);
  return withEdges({ ...definition, nodes }, edgesAround(edgesOf(definition), node, anchor));
}

/** When it led to one node, what led to it leads there. */
export function removeNode(definition: Definition, id: string): Definition {
  const edges = edgesOf(definition);
  const [next, ...others] = edges.filter(({ source }) => source === id);
  const kept = edges.flatMap((edge) => {
    if (edge.source === id) return [];
    if (edge.target !== id) return edge;
    const isBridged = next && others.length === 0 && next.target !== edge.source;
    return isBridged ? { ...edge, target: next.target } : [];
  });
  const nodes = definition.nodes.filter((node) => node.id !== id);
  return withEdges({ ...definition, nodes }, kept);
}

export function tidy(definition: Definition): Definition {
  return { ...definition, nodes: definition.nodes.map(({ position: _laidOut, ...node }) => node) };
}
