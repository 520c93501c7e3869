import { useMemo, useSyncExternalStore } from 'react';
import type { LvngFilter, LvngListState, LvngRow, LvngTableName } from '../generated/client.ts';
import { client } from './backend.ts';

export function useList<Table extends LvngTableName>(
  table: Table,
  filter: LvngFilter<Table>,
): LvngListState<LvngRow<Table>> {
  // The filter is a new object at each render, so its text decides when to watch anew.
  const list = useMemo(() => client.watch(table, filter), [table, JSON.stringify(filter)]);
  return useSyncExternalStore(list.subscribe, list.getSnapshot);
}
