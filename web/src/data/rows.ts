// Reads and writes the rows of an app's table.
import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { LvngError } from './api.ts';
import { batched } from './batch.ts';
import { send, type Table } from './tables.ts';

/** A Map, because a column may be called `constructor` or `__proto__`. */
export type Row = ReadonlyMap<string, unknown>;
export type ListQuery = [name: string, value: string][];

export interface RowPage {
  rows: Row[];
  offset: number;
  /** Null when there are too many to count. */
  total: number | null;
  hasMore: boolean;
  cursor: string | null;
}

/** `etag` is null for a table that has no `get`. */
export interface Snapshot {
  row: Row;
  etag: string | null;
}

const KEYS_IN_A_REQUEST = 50;

const asRow = (data: object): Row => new Map(Object.entries(data));
const pathOf = ({ path }: Table, key: string): string => `${path}/${encodeURIComponent(key)}`;

/** What the key of each query of this table begins with. */
export const queryKeyOf = ({ table }: Pick<Table, 'table'>): string[] => ['rows', table];

export async function listRows({ path }: Table, query: ListQuery): Promise<RowPage> {
  const { body } = await send<{ data: object[]; pagination: Omit<RowPage, 'rows'> }>({
    method: 'GET',
    path: `${path}?${new URLSearchParams(query)}`,
  });
  return { ...body.pagination, rows: body.data.map(asRow) };
}

async function findRow(table: Table, key: string): Promise<Snapshot | null> {
  const [row] = (await listRows(table, [[`${table.key}[eq]`, key]])).rows;
  return row ? { row, etag: null } : null;
}

/** Null when the row is deleted, or hidden from this user. */
export async function readRow(table: Table, key: string): Promise<Snapshot | null> {
  if (!table.operations.includes('get')) return findRow(table, key);
  try {
    const { body, etag } = await send<{ data: object }>({
      method: 'GET',
      path: pathOf(table, key),
    });
    return { row: asRow(body.data), etag };
  } catch (error) {
    if (error instanceof LvngError && error.status === 404) return null;
    throw error;
  }
}

const bodyOf = (values: Row): string => JSON.stringify(Object.fromEntries(values));

export const createRow = ({ path }: Table, values: Row): Promise<unknown> =>
  send({ method: 'POST', path, body: bodyOf(values) });

export const updateRow = (
  table: Table,
  key: string,
  values: Row,
  etag: string | null,
): Promise<unknown> =>
  send(
    { method: 'PATCH', path: pathOf(table, key), body: bodyOf(values) },
    etag ? { 'If-Match': etag } : {},
  );

export const deleteRow = (table: Table, key: string): Promise<unknown> =>
  send({ method: 'DELETE', path: pathOf(table, key) });

/** The last page stays on the screen until the next has come. */
export function useRows(table: Table, query: ListQuery): UseQueryResult<RowPage> {
  return useQuery({
    queryKey: [...queryKeyOf(table), 'page', query],
    queryFn: () => listRows(table, query),
    placeholderData: keepPreviousData,
  });
}

/** By the list where there is one, because a browser logs each 404 as an error. */
export function useRow(table: Table, key: string): UseQueryResult<Row | null> {
  const read = table.operations.includes('list') ? findRow : readRow;
  return useQuery({
    queryKey: [...queryKeyOf(table), 'row', key],
    queryFn: async () => (await read(table, key))?.row ?? null,
  });
}

const loaders = new Map<string, (value: string) => Promise<RowPage>>();

function loaderOf(table: Table, column: string): (value: string) => Promise<RowPage> {
  const name = `${table.path} ${column}`;
  const loader =
    loaders.get(name) ??
    batched(KEYS_IN_A_REQUEST, (values) =>
      listRows(table, [
        [`${column}[in]`, JSON.stringify(values)],
        ['limit', String(KEYS_IN_A_REQUEST)],
      ]),
    );
  loaders.set(name, loader);
  return loader;
}

/** The one row that has this value, or null. All the references on a page share a request. */
export function useReferredRow(
  table: Table,
  column: string,
  value: string,
): UseQueryResult<Row | null> {
  async function find(): Promise<Row | null> {
    const batch = await loaderOf(table, column)(value);
    // A page of large rows ends early, and one column of a wider key can match many rows.
    const { rows } = batch.hasMore
      ? await listRows(table, [
          [`${column}[eq]`, value],
          ['limit', '2'],
        ])
      : batch;
    const [row, another] = rows.filter((each) => String(each.get(column)) === value);
    return row && !another ? row : null;
  }
  return useQuery({
    queryKey: [...queryKeyOf(table), 'referred', column, value],
    queryFn: find,
    staleTime: 30_000,
  });
}
