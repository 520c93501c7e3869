import { ChevronLeft, ChevronRight, EyeOff, ListFilter, SearchX, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Liveness } from '../../data/live-table.ts';
import { useRows, type RowPage } from '../../data/rows.ts';
import type { Table } from '../../data/tables.ts';
import { Button, ButtonLink } from '../../ui/button.tsx';
import { DialogButton } from '../../ui/dialog.tsx';
import { Page } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { SearchField } from '../../ui/search-box.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { nounOf } from './columns.ts';
import { FilterChip, FilterDialog } from './filters.tsx';
import { Freshness, StaleNotice } from './freshness.tsx';
import { Grid } from './grid.tsx';
import { RowDialog } from './row-dialog.tsx';
import { hrefOf, listQueryOf, type Filter, type View } from './view.ts';

const PAGE_SIZE = 50;

interface ListProps {
  table: Table;
  view: View;
}

/** Gives the function that changes the view. Any change begins at the first page, unless it names another. */
function useChange({ table, view }: ListProps): (change: View, replace?: boolean) => void {
  const [, navigate] = useLocation();
  return (change, replace) =>
    navigate(hrefOf(table, { ...view, offset: undefined, ...change }), { replace });
}

function Toolbar(props: ListProps): ReactNode {
  const { table, view } = props;
  const { filters = [] } = view;
  const change = useChange(props);
  const without = ({ column, operator }: Filter): Filter[] =>
    filters.filter((each) => each.column !== column || each.operator !== operator);
  const add = (filter: Filter): void => change({ filters: [...without(filter), filter] });
  return (
    <div className="row toolbar">
      {table.search.length > 0 && (
        <SearchField
          label={`Search ${table.search.join(', ')}`}
          value={view.search ?? ''}
          onSearch={(search) => change({ search }, true)}
        />
      )}
      <DialogButton
        icon={ListFilter}
        dialog={(close) => <FilterDialog table={table} onAdd={add} onClose={close} />}
      >
        Filter
      </DialogButton>
      {filters.length > 0 && (
        <ul className="row" aria-label="Filters">
          {filters.map((filter, index) => (
            <FilterChip
              key={index}
              {...{ table, filter }}
              onRemove={() => change({ filters: without(filter) })}
            />
          ))}
        </ul>
      )}
    </div>
  );
}

function Pager(props: ListProps & { page: RowPage }): ReactNode {
  const { rows, offset, total, hasMore } = props.page;
  const change = useChange(props);
  const goTo = (start: number): void => change({ offset: start > 0 ? String(start) : undefined });
  const end = offset + rows.length;
  const [first, last, all] = [offset + 1, end, total ?? end].map((n) => n.toLocaleString('en'));
  return (
    <nav className="row apart" aria-label="Pages">
      <span className="muted digits">
        {first}–{last} of {total === null && hasMore ? 'many' : all}
      </span>
      {(offset > 0 || hasMore) && (
        <div className="row">
          <Button
            icon={ChevronLeft}
            label="Previous page"
            disabled={offset === 0}
            onClick={() => goTo(offset - PAGE_SIZE)}
          />
          <Button
            icon={ChevronRight}
            label="Next page"
            disabled={!hasMore}
            onClick={() => goTo(end)}
          />
        </div>
      )}
    </nav>
  );
}

function NoRows({ table, view }: ListProps): ReactNode {
  if (view.offset) {
    const first = (
      <ButtonLink href={hrefOf(table, { ...view, offset: undefined })}>First page</ButtonLink>
    );
    return <Empty icon={SearchX} title="This page is past the last row" action={first} />;
  }
  if (!view.search && !view.filters?.length) return <Empty icon={Table2} title="No rows yet" />;
  const all = <ButtonLink href={hrefOf(table)}>Show all rows</ButtonLink>;
  return <Empty icon={SearchX} title="No row matches" action={all} />;
}

function Rows(props: ListProps): ReactNode {
  const { table, view } = props;
  const change = useChange(props);
  const query = useRows(table, [...listQueryOf(view), ['limit', String(PAGE_SIZE)]]);
  return (
    <>
      <Toolbar {...props} />
      <StaleNotice query={query} />
      <Loaded
        query={query}
        besideRetry={<ButtonLink href={hrefOf(table)}>Show all rows</ButtonLink>}
      >
        {(page) =>
          page.rows.length === 0 ? (
            <NoRows {...props} />
          ) : (
            <>
              <Grid
                {...props}
                page={page}
                isStale={query.isPlaceholderData}
                onOrder={(order) => change({ order })}
              />
              <Pager {...props} page={page} />
            </>
          )
        }
      </Loaded>
    </>
  );
}

export function ListPage({
  table,
  view,
  liveness,
}: ListProps & { liveness?: Liveness }): ReactNode {
  return (
    <Page
      title={table.table}
      about={table.description}
      parent={{ href: '/data', label: 'Data' }}
      isFull
      actions={
        <>
          <Freshness table={table} liveness={liveness} />
          {table.operations.includes('create') && (
            <NewButton
              what={nounOf(table)}
              dialog={(close) => <RowDialog table={table} onClose={close} />}
            />
          )}
        </>
      }
    >
      {table.operations.includes('list') ? (
        <Rows table={table} view={view} />
      ) : (
        <Empty icon={EyeOff} title="The app does not list this table">
          Its <code>defineResource</code> leaves out the operation <code>list</code>.
        </Empty>
      )}
    </Page>
  );
}
