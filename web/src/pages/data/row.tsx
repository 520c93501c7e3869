import { EyeOff, Pencil, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Liveness } from '../../data/live-table.ts';
import { deleteRow, readRow, useRow, type Row, type Snapshot } from '../../data/rows.ts';
import type { Table } from '../../data/tables.ts';
import { Button } from '../../ui/button.tsx';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { toast } from '../../ui/toasts.tsx';
import { labelOf, nounOf, shownColumnsOf } from './columns.ts';
import { Freshness, StaleNotice } from './freshness.tsx';
import { Referrers } from './referrers.tsx';
import { RowDialog } from './row-dialog.tsx';
import { Value } from './value.tsx';
import { hrefOf, type View } from './view.ts';

interface RowPageProps {
  table: Table;
  rowKey: string;
  view: View;
  liveness?: Liveness;
}

function Details({ table, row }: { table: Table; row: Row }): ReactNode {
  return (
    <dl className="card row-details">
      {shownColumnsOf(table).map((column) => (
        <div key={column.name}>
          <dt title={column.description ?? undefined}>{column.name}</dt>
          <dd>
            <Value column={column} value={row.get(column.name)} isWhole />
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function RowPage({ table, rowKey, view, liveness }: RowPageProps): ReactNode {
  const [, navigate] = useLocation();
  const query = useRow(table, rowKey);
  // The form outlives the row, so that a deletion by someone else does not take away what was typed.
  const [opened, setOpened] = useState<Snapshot>();
  const [noun, list] = [nounOf(table), hrefOf(table, { ...view, row: undefined })];
  const title = query.data ? labelOf(table, query.data) : noun;

  async function edit(): Promise<void> {
    const snapshot = await readRow(table, rowKey);
    if (snapshot) setOpened(snapshot);
    else await query.refetch();
  }

  async function remove(): Promise<void> {
    await deleteRow(table, rowKey);
    navigate(list, { replace: true });
    toast('Deleted');
  }

  const buttons = query.data && (
    <>
      {table.operations.includes('delete') && (
        <ConfirmButton
          icon={Trash2}
          question={`Delete ${title}?`}
          about="This cannot be undone. The app may also delete the rows that refer to it."
          verb="Delete"
          onConfirm={remove}
        >
          Delete
        </ConfirmButton>
      )}
      {table.operations.includes('update') && (
        <Button look="primary" icon={Pencil} onClick={edit}>
          Edit
        </Button>
      )}
    </>
  );
  return (
    <Page
      title={title}
      parent={{ href: list, label: table.table }}
      actions={
        <>
          <Freshness table={table} liveness={liveness} />
          {buttons}
        </>
      }
    >
      <StaleNotice query={query} />
      <Loaded query={query}>
        {(row) =>
          row ? (
            <>
              <Details table={table} row={row} />
              <Referrers table={table} row={row} />
            </>
          ) : (
            <Empty icon={EyeOff} title={`This ${noun} is not here`}>
              It has been deleted, or the app’s rules do not let you see it.
            </Empty>
          )
        }
      </Loaded>
      {opened && <RowDialog table={table} opened={opened} onClose={() => setOpened(undefined)} />}
    </Page>
  );
}
