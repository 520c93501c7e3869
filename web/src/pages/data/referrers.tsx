// The rows that refer to a row, under each column that can.
import { use, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { useRows, type Row } from '../../data/rows.ts';
import type { Table } from '../../data/tables.ts';
import { Section } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { describeRow, keyOf, labelOf } from './columns.ts';
import { TablesContext } from './references.ts';
import { Value } from './value.tsx';
import { hrefOf, listQueryOf, type Filter } from './view.ts';

const ROWS_SHOWN = 5;
/** Each costs a request, so the others wait for a click. */
const OPEN_AT_FIRST = 6;

interface Referrer {
  table: Table;
  filter: Filter;
}

/** A row that only joins this row to another is named after that other row. */
function RowName({ table, filter, row }: Referrer & { row: Row }): ReactNode {
  const other = table.columns.find(
    ({ name, references }) => references && name !== filter.column && row.get(name),
  );
  if (!other || describeRow(table, row)) return labelOf(table, row);
  return <Value column={other} value={row.get(other.name)} isPlain />;
}

function ReferringRows({ table, filter }: Referrer): ReactNode {
  const view = { filters: [filter] };
  return (
    <Loaded query={useRows(table, [...listQueryOf(view), ['limit', String(ROWS_SHOWN)]])}>
      {({ rows, total, hasMore }) => (
        <ul>
          {rows.length === 0 && <li className="muted">None</li>}
          {rows.map((row, index) => (
            <li key={index} className="clipped">
              <Link href={hrefOf(table, { ...view, row: keyOf(table, row) })}>
                <RowName {...{ table, filter, row }} />
              </Link>
            </li>
          ))}
          {rows.length > 0 && (
            <li className="all">
              <Link href={hrefOf(table, view)}>
                {hasMore ? `See all ${total?.toLocaleString('en') ?? 'of them'}` : 'See as a table'}
              </Link>
            </li>
          )}
        </ul>
      )}
    </Loaded>
  );
}

function ReferrerCard(props: Referrer & { isOpenAtFirst: boolean }): ReactNode {
  const [isOpen, setOpen] = useState(props.isOpenAtFirst);
  return (
    <details className="card" open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {props.table.table} <small>by {props.filter.column}</small>
      </summary>
      {isOpen && <ReferringRows {...props} />}
    </details>
  );
}

export function Referrers({ table: target, row }: { table: Table; row: Row }): ReactNode {
  const referrers = use(TablesContext)
    .filter(({ operations }) => operations.includes('list'))
    .flatMap((table) =>
      table.columns.flatMap(({ name, references: to, can_read }): Referrer[] => {
        if (!can_read || !to || to.is_built_in || to.table !== target.table) return [];
        const value = row.get(to.column) as string | number | null | undefined;
        if (value === null || value === undefined) return [];
        return [{ table, filter: { column: name, operator: 'eq', value: String(value) } }];
      }),
    );
  if (referrers.length === 0) return null;
  return (
    <Section title="Rows that refer to it">
      <div className="referrers">
        {referrers.map((referrer, index) => (
          <ReferrerCard key={index} {...referrer} isOpenAtFirst={index < OPEN_AT_FIRST} />
        ))}
      </div>
    </Section>
  );
}
