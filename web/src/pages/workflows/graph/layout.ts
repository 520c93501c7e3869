import { Graph, layout } from '@dagrejs/dagre';
import { useMemo } from 'react';
import type { Point, WorkflowEdge } from '../definition.ts';

export const NODE_SIZE = { width: 220, height: 56 };

export interface Layout {
  /** Of each node's top left corner, by its id. */
  corners: Map<string, Point>;
  /** By the edge's index, the points that lead it around the nodes in its way, or apart from its twin. */
  bends: Point[][];
}

const hasTwin = (edges: WorkflowEdge[], index: number): boolean =>
  edges.filter(
    ({ source, target }) => source === edges[index]?.source && target === edges[index].target,
  ).length > 1;

/** From top to bottom. */
function layOut(ids: string[], edges: WorkflowEdge[]): Layout {
  const graph = new Graph({ multigraph: true }).setGraph({ nodesep: 40, ranksep: 44 });
  // Dagre keeps nodes in plain objects, where an id such as `constructor` would not be safe.
  const keys = new Map(ids.map((id, index) => [id, `n${index}`]));
  for (const key of keys.values()) graph.setNode(key, { ...NODE_SIZE });
  const routes = edges.map(({ source, target, branch }, index) => {
    const route: { width: number; height: number; labelpos: 'c'; points?: Point[] } = {
      width: branch ? 64 : 0,
      height: branch ? 20 : 0,
      labelpos: 'c',
    };
    const [from, to] = [keys.get(source), keys.get(target)];
    if (from && to && from !== to) graph.setEdge(from, to, route, String(index));
    return route;
  });
  layout(graph);
  const cornerOf = (key: string): Point => {
    const { x, y } = graph.node(key) as Point;
    return { x: x - NODE_SIZE.width / 2, y: y - NODE_SIZE.height / 2 };
  };
  return {
    corners: new Map([...keys].map(([id, key]) => [id, cornerOf(key)])),
    bends: routes.map(({ points = [] }, index) =>
      points.length > 3 || hasTwin(edges, index) ? points.slice(1, -1) : [],
    ),
  };
}

/** Typing in a node's form, or dragging it, does not lay the graph out again. */
export function useLayout(...graph: Parameters<typeof layOut>): Layout {
  const shape = JSON.stringify(graph);
  return useMemo(() => layOut(...(JSON.parse(shape) as Parameters<typeof layOut>)), [shape]);
}
