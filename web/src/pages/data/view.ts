// What is shown of a table, which lives in the address:
// /data/projects?stage[eq]=active&search=acme&order=-code&offset=50&row=<id>
// A filter always has brackets, so a column may be called `order` or `row`.
import { useMemo } from 'react';
import { useSearch } from 'wouter/use-browser-location';
import type { ListQuery } from '../../data/rows.ts';
import type { Table } from '../../data/tables.ts';

export interface Filter {
  column: string;
  operator: string;
  /** As the API takes it. For `in`, that is a JSON array. */
  value: string;
}

export interface View {
  filters?: Filter[];
  search?: string;
  order?: string;
  offset?: string;
  /** The key of the open row. */
  row?: string;
}

function viewOf(query: string): View {
  const params = new URLSearchParams(query);
  const filters = [...params].flatMap(([name, value]) => {
    const [, column, operator] = /^(.+)\[(\w+)\]$/s.exec(name) ?? [];
    return column && operator ? [{ column, operator, value }] : [];
  });
  const [search, order, offset, row] = ['search', 'order', 'offset', 'row'].map(
    (name) => params.get(name) ?? undefined,
  );
  return { filters, search, order, offset, row };
}

/** From the browser's own address, because the router decodes a `%` in it twice. */
export function useView(): View {
  const query = useSearch();
  return useMemo(() => viewOf(query), [query]);
}

export function listQueryOf({ filters = [], search, order, offset }: View): ListQuery {
  const query: ListQuery = filters.map(({ column, operator, value }) => [
    `${column}[${operator}]`,
    value,
  ]);
  for (const [name, value] of Object.entries({ search, order, offset }))
    if (value) query.push([name, value]);
  return query;
}

export function hrefOf({ path }: Table, view: View = {}): string {
  const params = new URLSearchParams(listQueryOf(view));
  if (view.row !== undefined) params.set('row', view.row);
  const query = params.toString().replace(/%5B(\w+)%5D=/g, '[$1]=');
  return `/data/${path.split('/').at(-1)}${query && `?${query}`}`;
}
