import type { InfiniteData, UseInfiniteQueryResult } from '@tanstack/react-query';

export const POLL_MS = 1500;

/** Rows that come a page at a time. `data` is undefined until the first has. */
export interface Pages<Row> {
  data: Row[] | undefined;
  error: Error | null;
  refetch: () => unknown;
  /** Undefined at the end. */
  loadMore: (() => Promise<unknown>) | undefined;
}

export function pagesOf<Page, Row>(
  query: UseInfiniteQueryResult<InfiniteData<Page>>,
  rowsIn: (pages: Page[]) => Row[],
): Pages<Row> {
  return {
    data: query.data && rowsIn(query.data.pages),
    error: query.error,
    refetch: query.refetch,
    loadMore: query.hasNextPage ? query.fetchNextPage : undefined,
  };
}
