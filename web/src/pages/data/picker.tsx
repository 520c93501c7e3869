// The dialog in which a user chooses the row, the user or the workspace that a column refers to.
import { useInfiniteQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { graphql, usePages } from '../../data/graphql.ts';
import { pagesOf, type Pages } from '../../data/pages.ts';
import { listRows, queryKeyOf, type ListQuery, type Row, type RowPage } from '../../data/rows.ts';
import type { Table } from '../../data/tables.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { SearchField } from '../../ui/search-box.tsx';
import { Loaded } from '../../ui/states.tsx';
import { MoreButton } from '../../ui/table.tsx';
import { clip, labelOf, leadingColumnOf, namingColumnsOf } from './columns.ts';
import type { Target } from './references.ts';

const PAGE_SIZE = 20;
const SCANNED_PAGE_SIZE = 100;
const MAX_SCANNED_PAGES = 10;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

const USERS = graphql(`
  query UsersToReferTo($text: String!, $after: Cursor) {
    users(
      first: 20
      after: $after
      orderBy: [DISPLAY_NAME_ASC]
      filter: { displayName: { includesInsensitive: $text } }
    ) {
      nodes {
        value: id
        label: displayName
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const WORKSPACES = graphql(`
  query WorkspacesToReferTo($text: String!, $after: Cursor) {
    workspaces(first: 20, after: $after, filter: { name: { includesInsensitive: $text } }) {
      nodes {
        value: id
        label: name
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

interface Option {
  value: string;
  label: string;
  /** Tells apart two that have the same label. */
  detail?: string;
}

interface OptionsProps {
  text: string;
  onPick: (value: string) => void;
}

const folded = (text: string): string =>
  text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/** A table with no `search` is read a page at a time and matched here, 1,000 rows for each "Show more". */
async function findRows(table: Table, text: string, start: string | null): Promise<RowPage> {
  const leading = leadingColumnOf(table);
  const order = leading?.can_order && leading.type !== 'uuid' ? leading.name : undefined;
  const read = (limit: number, cursor: string | null, ...more: ListQuery): Promise<RowPage> => {
    const query = Object.entries({ limit: String(limit), order, cursor });
    return listRows(table, [...query.filter((pair): pair is ListQuery[0] => !!pair[1]), ...more]);
  };
  if (!text) return read(PAGE_SIZE, start);
  if (!table.is_shared && UUID.test(text)) return read(PAGE_SIZE, start, ['id[eq]', text]);
  if (table.search.length > 0) return read(PAGE_SIZE, start, ['search', text]);

  const naming = namingColumnsOf(table);
  const isMatch = (row: Row): boolean =>
    folded([labelOf(table, row), ...naming.map(({ name }) => row.get(name))].join(' ')).includes(
      folded(text),
    );
  const rows: Row[] = [];
  for (let [count, cursor] = [1, start]; ; count++) {
    const page = await read(SCANNED_PAGE_SIZE, cursor);
    rows.push(...page.rows.filter(isMatch));
    cursor = page.cursor;
    if (!cursor || rows.length >= PAGE_SIZE || count === MAX_SCANNED_PAGES)
      return { ...page, rows };
  }
}

function Options({ pages, onPick }: OptionsProps & { pages: Pages<Option> }): ReactNode {
  return (
    <Loaded query={pages}>
      {(options) => (
        <>
          {options.length === 0 && (
            <p className="muted">Nothing matches{pages.loadMore ? ' so far' : ''}.</p>
          )}
          {options.map(({ value, label, detail }, index) => (
            <button key={index} type="button" className="pick" onClick={() => onPick(value)}>
              <span className="clipped">{label}</span>
              {detail && <small className="clipped">{detail}</small>}
            </button>
          ))}
          {pages.loadMore && <MoreButton load={pages.loadMore} />}
        </>
      )}
    </Loaded>
  );
}

function RowOptions(props: OptionsProps & { table: Table; column: string }): ReactNode {
  const { table, column, text } = props;
  const query = useInfiniteQuery({
    queryKey: [...queryKeyOf(table), 'options', text],
    queryFn: ({ pageParam }) => findRows(table, text, pageParam),
    initialPageParam: null as string | null,
    getNextPageParam: ({ cursor }) => cursor,
  });
  function optionOf(row: Row): Option {
    const label = labelOf(table, row);
    const [, second] = namingColumnsOf(table).flatMap(
      ({ name }) => (row.get(name) as string | null) || [],
    );
    return { value: String(row.get(column)), label, detail: second && clip(second, 60) };
  }
  const pages = pagesOf(query, (all) =>
    all
      .flatMap(({ rows }) => rows)
      .filter((row) => row.get(column) !== null)
      .map(optionOf),
  );
  return <Options {...props} pages={pages} />;
}

function UserOptions(props: OptionsProps): ReactNode {
  return <Options {...props} pages={usePages(USERS, { text: props.text }, (data) => data.users)} />;
}

function WorkspaceOptions(props: OptionsProps): ReactNode {
  const pages = usePages(WORKSPACES, { text: props.text }, (data) => data.workspaces);
  return <Options {...props} pages={pages} />;
}

interface PickerProps {
  target: Target;
  onPick: (value: string) => void;
  onClose: () => void;
}

export function Picker({ target, onPick, onClose }: PickerProps): ReactNode {
  const [text, setText] = useState('');
  const name = target.kind === 'table' ? target.table.table : target.kind;
  const props = { text, onPick };
  return (
    <Dialog title={`Choose from ${name}`} onClose={onClose}>
      <SearchField label={`Search ${name}`} value={text} onSearch={setText} />
      <div className="picks">
        {target.kind === 'table' && (
          <RowOptions {...props} table={target.table} column={target.column} />
        )}
        {target.kind === 'users' && <UserOptions {...props} />}
        {target.kind === 'workspaces' && <WorkspaceOptions {...props} />}
      </div>
    </Dialog>
  );
}
