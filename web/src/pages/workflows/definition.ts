// A workflow's definition, as far as drawing it needs. The server judges the rest.
export type Json = Record<string, unknown>;
export type Point = { x: number; y: number };

export interface WorkflowNode extends Json {
  id: string;
  type: string;
  config?: Json | null;
  input_from?: string | string[] | null;
  /** Where it was dragged to. Without one, the layout places it. */
  position?: Point;
}

export interface WorkflowEdge {
  source: string;
  target: string;
  branch?: string | null;
}

export interface Definition extends Json {
  nodes: WorkflowNode[];
  edges?: WorkflowEdge[] | null;
  inputs?: Json | null;
}

export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isListOf = (value: unknown, ...texts: string[]): value is Json[] =>
  Array.isArray(value) &&
  value.every((item) => isObject(item) && texts.every((key) => typeof item[key] === 'string'));

/** Throws for what cannot be drawn. */
export function asDefinition(value: unknown): Definition {
  if (!isObject(value) || !isListOf(value.nodes, 'id', 'type'))
    throw new Error('It needs a list of nodes, each with an id and a type.');
  if (new Set(value.nodes.map(({ id }) => id)).size < value.nodes.length)
    throw new Error('Two nodes have the same id.');
  if (!isListOf(value.edges ?? [], 'source', 'target'))
    throw new Error('Each edge needs a source and a target.');
  return value as Definition;
}

/** Those listed, those that `input_from` makes, or with neither, one from each node to the next. */
export function edgesOf({ nodes, edges }: Definition): WorkflowEdge[] {
  const all = [...(edges ?? [])];
  for (const { id: target, input_from } of nodes) {
    for (const source of [input_from ?? []].flat()) {
      if (!all.some((edge) => edge.source === source && edge.target === target))
        all.push({ source, target });
    }
  }
  if (all.length > 0) return all;
  return nodes.slice(1).map(({ id }, index) => ({ source: nodes[index]?.id ?? '', target: id }));
}

export function conditionsOf({ config }: WorkflowNode): Json[] {
  return Array.isArray(config?.branches) ? config.branches.filter(isObject) : [];
}

/** The names that an edge from this node may have. */
export function branchesOf(node: WorkflowNode): string[] {
  if (node.type === 'approval') return ['approved', 'rejected'];
  if (node.type === 'while_loop') return ['body', 'done'];
  if (node.type !== 'condition') return [];
  const names = conditionsOf(node).map(({ name }) => String(name));
  return [...(node.config?.branches ? names : ['true']), 'else'];
}
