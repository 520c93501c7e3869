import { ArrowDown, ArrowUp } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { RowPage } from '../../data/rows.ts';
import type { Column, Table } from '../../data/tables.ts';
import { isNumber, keyOf, leadingColumnOf, shownColumnsOf } from './columns.ts';
import { Value } from './value.tsx';
import { hrefOf, type View } from './view.ts';

interface GridProps {
  table: Table;
  view: View;
  page: RowPage;
  /** While the rows on the screen are those of an earlier view. */
  isStale: boolean;
  onOrder: (order: string | undefined) => void;
}

const classOf = (column: Column): string | undefined =>
  isNumber(column) && !column.is_array && !column.references ? 'number' : undefined;

/** Each click goes on from ascending to descending, and then to the table's usual order. */
function Heading({ column, view, onOrder }: GridProps & { column: Column }): ReactNode {
  const { name, description, can_order } = column;
  const [first] = view.order?.split(',') ?? [];
  const sort = first === name ? 'ascending' : first === `-${name}` ? 'descending' : undefined;
  const next = { none: name, ascending: `-${name}`, descending: undefined }[sort ?? 'none'];
  return (
    <th scope="col" className={classOf(column)} aria-sort={sort} title={description ?? undefined}>
      {can_order ? (
        <button type="button" onClick={() => onOrder(next)}>
          {name}
          {sort && (sort === 'ascending' ? <ArrowUp /> : <ArrowDown />)}
        </button>
      ) : (
        name
      )}
    </th>
  );
}

/** One line for each row. It scrolls inside itself, and keeps the headings and the first column in sight. */
export function Grid(props: GridProps): ReactNode {
  const { table, view, page, isStale } = props;
  const leading = leadingColumnOf(table);
  const columns = [...new Set([...(leading ? [leading] : []), ...shownColumnsOf(table)])];
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    element.current?.scrollTo({ top: 0 });
  }, [page.offset, view]);
  return (
    <div className="grid" ref={element} role="group" aria-label="Rows" tabIndex={0}>
      <table aria-label={table.table} aria-busy={isStale}>
        <thead>
          <tr>
            {columns.map((column) => (
              <Heading key={column.name} {...props} column={column} />
            ))}
          </tr>
        </thead>
        <tbody>
          {page.rows.map((row, index) => {
            const key = keyOf(table, row);
            return (
              <tr key={key ?? index}>
                {columns.map((column) => {
                  const isLink = column === leading && key !== undefined;
                  const value = (
                    <Value column={column} value={row.get(column.name)} isPlain={isLink} />
                  );
                  return (
                    <td key={column.name} className={classOf(column)}>
                      {isLink ? (
                        <Link className="clipped" href={hrefOf(table, { ...view, row: key })}>
                          {value}
                        </Link>
                      ) : (
                        <div className="clipped">{value}</div>
                      )}
                    </td>
                  );
                })}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
