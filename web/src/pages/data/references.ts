import { createContext, use } from 'react';
import type { Column, Table } from '../../data/tables.ts';

/** All that this user may read. */
export const TablesContext = createContext<Table[]>([]);

export type Target =
  { kind: 'users' } | { kind: 'workspaces' } | { kind: 'table'; table: Table; column: string };

/** What a column refers to. Undefined also when the console cannot list those rows. */
export function useTarget({ references }: Column): Target | undefined {
  const tables = use(TablesContext);
  if (!references) return undefined;
  const { table: name, column, is_built_in } = references;
  if (is_built_in) return name === 'users' || name === 'workspaces' ? { kind: name } : undefined;
  const table = tables.find((each) => each.table === name && each.operations.includes('list'));
  const isReadable = table?.columns.some((each) => each.name === column && each.can_read);
  return table && isReadable ? { kind: 'table', table, column } : undefined;
}
