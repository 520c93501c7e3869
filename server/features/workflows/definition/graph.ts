import type { ApiError } from '../../../core/errors.ts';
import { linksOf, type Link } from './links.ts';
import { definitionProblem } from './problem.ts';
import type { Definition, WorkflowNode } from './schema.ts';

export interface Edge extends Link {
  /** The loops that it breaks out of. */
  leaves: string[];
}

export interface Vertex {
  node: WorkflowNode;
  entries: Edge[];
  /** For a loop, the edges by which its body leads back. */
  returns: Edge[];
  exits: Edge[];
  /** The innermost loop whose body it is in. */
  loop?: string;
  /** For a loop, every node in it, nested ones too. */
  body: string[];
}

/** By node id, in the definition's order. */
export type Graph = ReadonlyMap<string, Vertex>;

type Complain = (nodeId: string, message: string) => ApiError;

/** A loop's body is what follows its `body` edges, and does not also follow its `done` edges. */
function bodyOf(loop: string, outgoing: Map<string, Link[]>, complain: Complain): Set<string> {
  const after = (branch: string): Set<string> => {
    const first = outgoing.get(loop)?.filter(({ branches }) => branches?.includes(branch));
    const reached = new Set(first?.map(({ target }) => target));
    // A Set is iterated through what is added meanwhile.
    for (const id of reached) {
      if (id !== loop) for (const { target } of outgoing.get(id) ?? []) reached.add(target);
    }
    reached.delete(loop);
    return reached;
  };
  const outside = after('done');
  const body = new Set([...after('body')].filter((id) => !outside.has(id)));
  const starts = outgoing.get(loop)?.filter(({ branches }) => branches?.includes('body')) ?? [];
  const leadsBack = [...body].some((id) => outgoing.get(id)?.some(({ target }) => target === loop));
  if (!leadsBack || !starts.every(({ target }) => body.has(target))) {
    throw complain(
      loop,
      'needs an edge with the branch `body` to nodes of its own, which lead back to it',
    );
  }
  return body;
}

function requireNoCycle(graph: Graph, complain: Complain): void {
  const finished = new Set<string>();
  const path = new Set<string>();
  const requestInfo = (id: string): void => {
    if (finished.has(id)) return;
    if (path.has(id))
      throw complain(id, 'is on a cycle: only the body of a while_loop may lead back');
    path.add(id);
    for (const { source } of graph.get(id)?.entries ?? []) requestInfo(source);
    path.delete(id);
    finished.add(id);
  };
  for (const id of graph.keys()) requestInfo(id);
}

/** Throws a 400 for duplicate ids, dangling edges, loops that overlap, and cycles outside a loop. */
export function compileGraph(definition: Definition): Graph {
  const nodes = new Map<string, WorkflowNode>();
  for (const [index, node] of definition.nodes.entries()) {
    if (nodes.has(node.id)) throw definitionProblem(`nodes.${index}.id`, 'is a duplicate', node.id);
    nodes.set(node.id, node);
  }
  const complain: Complain = (id, message) =>
    definitionProblem(`nodes.${[...nodes.keys()].indexOf(id)}`, message, id);
  const links = linksOf(definition, nodes);
  const outgoing = Map.groupBy(links, ({ source }) => source);

  // Outermost first, so each node's list of loops goes inwards.
  const bodies = new Map(
    definition.nodes
      .filter(({ type }) => type === 'while_loop')
      .map(({ id }) => [id, bodyOf(id, outgoing, complain)] as const)
      .sort(([, a], [, b]) => b.size - a.size),
  );
  const loopsAround = new Map([...nodes.keys()].map((id) => [id, [] as string[]]));
  for (const [loop, body] of bodies) {
    const outer = loopsAround.get(loop)?.at(-1);
    for (const id of body) {
      const around = loopsAround.get(id) ?? [];
      if (around.at(-1) !== outer)
        throw complain(loop, 'overlaps another loop: one must be wholly inside the other');
      around.push(loop);
    }
  }

  const graph = new Map<string, Vertex>();
  for (const [id, node] of nodes) {
    const body = [...(bodies.get(id) ?? [])];
    graph.set(id, {
      node,
      entries: [],
      returns: [],
      exits: [],
      loop: loopsAround.get(id)?.at(-1),
      body,
    });
  }
  for (const link of links) {
    const { source, target } = link;
    const leaves =
      loopsAround
        .get(source)
        ?.filter((loop) => loop !== target && !bodies.get(loop)?.has(target)) ?? [];
    const edge = { ...link, leaves };
    graph.get(source)?.exits.push(edge);
    graph.get(target)?.[bodies.get(target)?.has(source) ? 'returns' : 'entries'].push(edge);
  }
  requireNoCycle(graph, complain);
  return graph;
}
