import type { ReactNode } from 'react';
import type { Pages } from '../data/pages.ts';
import { Button } from './button.tsx';
import { Loaded } from './states.tsx';

interface TableProps<Row> {
  label: string;
  /** By heading. The first names the row. */
  columns: Record<string, (row: Row) => ReactNode>;
  /** Buttons at the row's end. */
  actions?: (row: Row) => ReactNode;
  empty: ReactNode;
}

/** At phone width each row becomes a card. */
export function Table<Row extends object>({
  label,
  rows,
  columns,
  actions,
  empty,
}: TableProps<Row> & { rows: Row[] }): ReactNode {
  if (rows.length === 0) return empty;
  return (
    <div className="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {Object.keys(columns).map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
            {actions && (
              <th>
                <span className="unseen">Actions</span>
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={'id' in row ? String(row.id) : index}>
              {Object.entries(columns).map(([heading, cell]) => (
                <td key={heading} data-heading={heading}>
                  <div>{cell(row)}</div>
                </td>
              ))}
              {actions && (
                <td className="actions">
                  <div className="row end">{actions(row)}</div>
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function MoreButton({ load }: { load: () => Promise<unknown> }): ReactNode {
  return (
    <div className="row centre">
      <Button onClick={() => load()}>Show more</Button>
    </div>
  );
}

/** A table with its loading, error and empty states, and a button for the next page. */
export function PagedTable<Row extends object>({
  pages,
  ...table
}: TableProps<Row> & { pages: Pages<Row> }): ReactNode {
  return (
    <Loaded query={pages}>
      {(rows) => (
        <>
          <Table rows={rows} {...table} />
          {pages.loadMore && <MoreButton load={pages.loadMore} />}
        </>
      )}
    </Loaded>
  );
}
