import '@xyflow/react/style.css';
import './graph.css';
import { Background, Controls, ReactFlow, useReactFlow, useViewportStore } from '@xyflow/react';
import type { OnNodesChange } from '@xyflow/react';
import { useEffect, type ReactNode } from 'react';
import { useStore } from '../../../data/store.ts';
import { theme } from '../../../data/theme.ts';
import { edgesOf, type Definition, type Point, type WorkflowEdge } from '../definition.ts';

import { NODE_SIZE, useLayout } from './layout.ts';
import { ArrowShape, BoxShape, type Arrow, type Box, type Mark } from './shapes.tsx';

const NODE_SHAPES = { box: BoxShape };
const EDGE_SHAPES = { arrow: ArrowShape };
const FIT = { maxZoom: 1, padding: '32px' } as const;
const KEYBOARD_HELP = {
  'node.a11yDescription.default': 'Press Enter to open this node, and Escape to close it.',
};

interface GraphProps {
  definition: Definition;
  selected?: string;
  onSelect?: (id: string | undefined) => void;
  markOf?: (id: string) => Mark | undefined;
  isTaken?: (edge: WorkflowEdge) => boolean;
  /** With these two it can be edited. */
  onMove?: (id: string, position: Point) => void;
  onConnect?: (source: string, target: string) => void;
}

/** Keeps all of the graph in view as it grows, and as the window changes. */
function Refit({ shape }: { shape: string }): null {
  const { fitView } = useReactFlow();
  const size = useViewportStore(({ width, height }) => `${width} ${height}`);
  useEffect(() => void fitView(FIT), [fitView, shape, size]);
  return null;
}

const isPoint = (value?: Point): value is Point =>
  Number.isFinite(value?.x) && Number.isFinite(value?.y);

export default function Graph(props: GraphProps): ReactNode {
  const { definition, selected, onSelect, markOf, isTaken, onMove, onConnect } = props;
  const edges = edgesOf(definition);

  const { corners, bends } = useLayout(
    definition.nodes.map(({ id }) => id),
    edges,
  );
  const moved = new Map(
    definition.nodes.flatMap(({ id, position }) => (isPoint(position) ? [[id, position]] : [])),
  );

  const boxes = definition.nodes.map((node): Box => {
    const mark = markOf?.(node.id);
    return {
      id: node.id,
      type: 'box',
      data: { node, mark },
      position: moved.get(node.id) ?? (corners.get(node.id) as Point),
      ...NODE_SIZE,
      measured: NODE_SIZE,
      selected: node.id === selected,
      ariaRole: 'button',
    };
  });
  const arrows = edges.flatMap((edge, index): Arrow | [] => {
    const { source, target, branch } = edge;
    if (!corners.has(source) || !corners.has(target)) return [];
    const color = isTaken?.(edge) ? 'var(--accent)' : 'var(--edge)';
    return {
      id: `${index} ${source} ${target}`,
      type: 'arrow',
      source,
      target,
      label: branch ? `${branch}` : undefined,
      data: { bends: moved.has(source) || moved.has(target) ? [] : (bends[index] ?? []) },
      className: isTaken?.(edge) ? 'taken' : undefined,
      markerEnd: { type: 'arrowclosed', color, width: 14, height: 14 },
      selectable: false,
    };
  });

  const onNodesChange: OnNodesChange<Box> = (changes) => {
    const selections = changes.getByType('select');
    if (selections.length > 0) onSelect?.(selections.find((change) => change.selected)?.id);
    for (const { id, position } of changes.getByType('position'))
      if (position) onMove?.(id, { x: Math.round(position.x), y: Math.round(position.y) });
  };
  return (
    <div className="graph" data-editable={Boolean(onMove)}>
      <ReactFlow
        aria-label="The graph"
        nodes={boxes}
        edges={arrows}
        nodeTypes={NODE_SHAPES}
        edgeTypes={EDGE_SHAPES}
        onNodesChange={onNodesChange}
        onConnect={({ source, target }) => onConnect?.(source, target)}
        isValidConnection={({ source, target }) => source !== target}
        nodesDraggable={Boolean(onMove)}
        nodesConnectable={Boolean(onConnect)}
        edgesFocusable={false}
        deleteKeyCode={null}
        selectionKeyCode={null}
        multiSelectionKeyCode={null}
        panActivationKeyCode={null}
        forceColorMode={useStore(theme)}
        ariaLabelConfig={KEYBOARD_HELP}
        minZoom={0.1}
        fitView
        fitViewOptions={FIT}
      >
        <Background gap={20} />
        <Controls orientation="horizontal" showInteractive={false} fitViewOptions={FIT} />
        <Refit shape={`${boxes.length} ${arrows.length}`} />
      </ReactFlow>
    </div>
  );
}
