// The core of the engine: pure functions from a graph and a state to the next steps.
import type { JsonObject } from '../../../core/operations/fields.ts';
import type { Edge, Graph, Vertex } from '../definition/graph.ts';

export interface Completion {
  output: unknown;
  /** Of a node that branches. */
  branch?: string | null;
  /** Those that it sets. */
  variables?: JsonObject | null;
}

export interface Progress {
  readonly inputs: JsonObject;
  readonly variables: JsonObject;
  /** Of the nodes that are done. In a loop's body, done in this iteration. */
  readonly completions: ReadonlyMap<string, Completion>;
  /** The loops whose body has been entered and not left by `done`. */
  readonly loops: ReadonlyMap<string, { iterations: number; output: unknown }>;
  /** How often each node has completed. */
  readonly occurrences: ReadonlyMap<string, number>;
  /** The output of the last `end` node, or while there is none, of the last node. */
  readonly result: { output: unknown; isOfEndNode: boolean };
}

export interface Step {
  nodeId: string;
  occurrence: number;
  input: unknown;
  /** The nodes whose outputs make up the input. */
  sources: string[];
  /** The iterations that its loop has completed, if it is a loop or in one. */
  iteration?: number;
}

export function beginning(inputs: JsonObject): Progress {
  const result = { output: inputs, isOfEndNode: false };
  return {
    inputs,
    variables: inputs,
    completions: new Map(),
    loops: new Map(),
    occurrences: new Map(),
    result,
  };
}

export function vertexOf(graph: Graph, id: string): Vertex {
  const vertex = graph.get(id);
  if (!vertex) throw new Error(`The graph has no node ${id}`);
  return vertex;
}

export function isTaken({ branches }: Edge, branch: Completion['branch']): boolean {
  return !branches || branches.includes(branch ?? '');
}

export function complete(
  graph: Graph,
  progress: Progress,
  nodeId: string,
  completion: Completion,
): Progress {
  const { node, body } = vertexOf(graph, nodeId);
  const completions = new Map(progress.completions);
  const loops = new Map(progress.loops);
  for (const id of body) {
    completions.delete(id);
    loops.delete(id);
  }
  if (node.type === 'while_loop' && completion.branch === 'body') {
    loops.set(nodeId, {
      iterations: (loops.get(nodeId)?.iterations ?? 0) + 1,
      output: completion.output,
    });
  } else {
    loops.delete(nodeId);
    completions.set(nodeId, completion);
  }

  const isOfEndNode = node.type === 'end';
  return {
    inputs: progress.inputs,
    variables: completion.variables
      ? { ...progress.variables, ...completion.variables }
      : progress.variables,
    completions,
    loops,
    occurrences: new Map(progress.occurrences).set(
      nodeId,
      (progress.occurrences.get(nodeId) ?? 0) + 1,
    ),
    result:
      progress.result.isOfEndNode && !isOfEndNode
        ? progress.result
        : { output: completion.output, isOfEndNode },
  };
}

/** `over` is done or skipped. A node is ready with the outputs that reach it, by source. */
type Readiness = 'undecided' | 'over' | Map<string, unknown>;

/**
 * Nothing records a skip. A node is skipped when every edge to it is decided and none is taken, and
 * then so are the edges from it. That is how a join knows not to wait for a branch that is not taken.
 */
function standings(graph: Graph, { completions, loops }: Progress): (id: string) => Readiness {
  const known = new Map<string, Readiness>();

  function arrivals(edges: Edge[]): Readiness {
    const outputs = new Map<string, unknown>();
    for (const edge of edges) {
      const { source, leaves } = edge;
      const looping = isTaken(edge, 'body') && loops.get(source);
      if (!looping && [source, ...leaves].some((id) => standingOf(id) !== 'over'))
        return 'undecided';
      const completion = looping ? { ...looping, branch: 'body' } : completions.get(source);
      if (completion && isTaken(edge, completion.branch)) outputs.set(source, completion.output);
    }
    return outputs.size > 0 ? outputs : 'over';
  }

  function workOut(id: string): Readiness {
    const { entries, returns, loop, body } = vertexOf(graph, id);
    if (loop !== undefined && !loops.has(loop))
      return standingOf(loop) === 'over' ? 'over' : 'undecided';
    if (completions.has(id)) return 'over';
    // An iteration that does not lead back has broken out of the loop.
    if (loops.has(id))
      return body.every((inner) => standingOf(inner) === 'over') ? arrivals(returns) : 'undecided';
    return entries.length > 0 ? arrivals(entries) : new Map();
  }

  function standingOf(id: string): Readiness {
    let readiness = known.get(id);
    if (!readiness) {
      known.set(id, 'undecided');
      readiness = workOut(id);
      known.set(id, readiness);
    }
    return readiness;
  }
  return standingOf;
}

function inputOf(outputs: Map<string, unknown>, inputs: JsonObject): unknown {
  if (outputs.size > 1) return { _fanIn: true, branches: Object.fromEntries(outputs) };
  return outputs.size === 1 ? [...outputs.values()][0] : inputs;
}

/** Every step that may run now, whether or not it has begun. With none, the run is complete. */
export function nextSteps(graph: Graph, progress: Progress): Step[] {
  const standingOf = standings(graph, progress);
  const iterationsOf = (loop: string): number => progress.loops.get(loop)?.iterations ?? 0;
  const steps: Step[] = [];
  for (const [nodeId, { node, loop }] of graph) {
    const readiness = standingOf(nodeId);
    if (typeof readiness === 'string') continue;
    const inLoop = loop === undefined ? undefined : iterationsOf(loop) - 1;
    steps.push({
      nodeId,
      occurrence: progress.occurrences.get(nodeId) ?? 0,
      input: inputOf(readiness, progress.inputs),
      sources: [...readiness.keys()],
      iteration: node.type === 'while_loop' ? iterationsOf(nodeId) : inLoop,
    });
  }
  return steps;
}
