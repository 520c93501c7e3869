// How one node and one edge are drawn.
import { BaseEdge, Handle, Position } from '@xyflow/react';
import type { Edge, EdgeProps, Node, NodeProps } from '@xyflow/react';
import { Ban, CircleAlert, CircleCheck, Clock, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Point, WorkflowNode } from '../definition.ts';
import { summaryOf, typeOf } from '../node-types.ts';
import { NODE_SIZE } from './layout.ts';

export interface Mark {
  /** A step's status, `idle` for a node that the run has not reached, or `invalid`. */
  state: string;
  /** In place of the node's summary. */
  note?: string;
}

export type Box = Node<{ node: WorkflowNode; mark?: Mark }, 'box'>;
export type Arrow = Edge<{ bends: Point[] }, 'arrow'>;

const STATE_ICONS: Record<string, LucideIcon> = {
  running: LoaderCircle,
  waiting: Clock,
  completed: CircleCheck,
  failed: CircleAlert,
  invalid: CircleAlert,
  cancelled: Ban,
};

export function BoxShape({ data: { node, mark }, isConnectable }: NodeProps<Box>): ReactNode {
  const { icon: Icon, name } = typeOf(node);
  const StateIcon = mark && STATE_ICONS[mark.state];
  const line = mark?.note ?? summaryOf(node);
  return (
    <div className="box" data-state={mark?.state} title={line}>
      <Handle type="target" position={Position.Top} isConnectable={isConnectable} />
      <Icon className="type-icon" />
      <div>
        <strong className="clipped">{node.id}</strong>
        <span className="unseen">({[name, mark?.state].filter(Boolean).join(', ')})</span>
        <small className="clipped">{line}</small>
      </div>
      {StateIcon && <StateIcon className={mark.state === 'running' ? 'state spinning' : 'state'} />}
      <Handle type="source" position={Position.Bottom} isConnectable={isConnectable} />
    </div>
  );
}

function routeOf(from: Point, bends: Point[], to: Point): { path: string; middle: Point } {
  const halfway = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  if (to.y < from.y) {
    // A loop's way back goes around the side that its body is on.
    const side = from.x < to.x ? -1 : 1;
    const [x1, x2] = [from.x + (side * NODE_SIZE.width) / 2, to.x + (side * NODE_SIZE.width) / 2];
    const [y1, y2] = [from.y - NODE_SIZE.height / 2 - 4, to.y + NODE_SIZE.height / 2 + 4];
    const far = x1 + side * 48;
    return {
      path: `M${x1},${y1} C${far},${y1} ${far},${y2} ${x2},${y2}`,
      middle: { x: far - side * 16, y: halfway.y },
    };
  }
  const curves = [...bends, to].map(({ x, y }, index) => {
    const last = bends[index - 1] ?? from;
    const between = (last.y + y) / 2;
    return `C${last.x},${between} ${x},${between} ${x},${y}`;
  });
  return {
    path: `M${from.x},${from.y} ${curves.join(' ')}`,
    middle: bends[Math.floor(bends.length / 2)] ?? halfway,
  };
}

export function ArrowShape(arrow: EdgeProps<Arrow>): ReactNode {
  const { path, middle } = routeOf(
    { x: arrow.sourceX, y: arrow.sourceY },
    arrow.data?.bends ?? [],
    { x: arrow.targetX, y: arrow.targetY },
  );
  return (
    <BaseEdge
      path={path}
      markerEnd={arrow.markerEnd}
      label={arrow.label}
      labelX={middle.x}
      labelY={middle.y}
      labelBgPadding={[6, 2]}
      labelBgBorderRadius={8}
    />
  );
}
