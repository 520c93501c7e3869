// Shows a reference by the name of what it refers to.
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePerson } from '../../data/people.ts';
import { useReferredRow } from '../../data/rows.ts';
import { useTenant } from '../../data/tenant.ts';
import { clip, keyOf, labelOf } from './columns.ts';
import type { Target } from './references.ts';
import { hrefOf } from './view.ts';

interface ReferenceProps<Kind = Target['kind']> {
  target: Extract<Target, { kind: Kind }>;
  value: string;
  /** Inside a button, or a link of its own. */
  isPlain?: boolean;
}

/** With no label, as for a row that the user may not see, it shows the start of the value. */
function Labelled(props: ReferenceProps & { label?: string; href?: string }): ReactNode {
  const { value, isPlain, label, href } = props;
  if (label === undefined)
    return (
      <span className="mono muted" title={value}>
        {clip(value, 8)}
      </span>
    );
  return href && !isPlain ? <Link href={href}>{label}</Link> : label;
}

function RowReference(props: ReferenceProps<'table'>): ReactNode {
  const { table, column } = props.target;
  const { data: row } = useReferredRow(table, column, props.value);
  if (!row) return <Labelled {...props} />;
  const href = hrefOf(
    table,
    table.key
      ? { row: keyOf(table, row) }
      : { filters: [{ column, operator: 'eq', value: props.value }] },
  );
  return <Labelled {...props} label={labelOf(table, row)} href={href} />;
}

function UserReference(props: ReferenceProps): ReactNode {
  return <Labelled {...props} label={usePerson(props.value)?.displayName} href="/members" />;
}

function WorkspaceReference(props: ReferenceProps): ReactNode {
  const workspace = useTenant().workspaces.find(({ id }) => id === props.value);
  return <Labelled {...props} label={workspace?.name} href="/workspaces" />;
}

export function Reference(props: ReferenceProps): ReactNode {
  const { target } = props;
  if (target.kind === 'table') return <RowReference {...props} target={target} />;
  return target.kind === 'users' ? <UserReference {...props} /> : <WorkspaceReference {...props} />;
}
