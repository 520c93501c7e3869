import {
  QueryClient,
  useInfiniteQuery,
  useQuery,
  type UseQueryOptions,
  type UseQueryResult,
} from '@tanstack/react-query';
import { api, type Input, type OperationName, type Output } from './api.ts';
import { pagesOf, POLL_MS, type Pages } from './pages.ts';
import { token } from './session.ts';

export const queries = new QueryClient({
  // Offline, a request should fail and say so: the server may well be on this machine.
  defaultOptions: { queries: { retry: false, staleTime: 2000, networkMode: 'always' } },
});

// A session can end with no new page, as in another tab, and someone else may sign in next.
token.subscribe(() => {
  if (!token.get()) queries.clear();
});

export type ReadOptions<Data> = Pick<
  UseQueryOptions<Data>,
  'enabled' | 'refetchInterval' | 'staleTime'
>;

/** After a change. Only what is on the screen is read again at once. */
export const refresh = (): Promise<void> =>
  queries.invalidateQueries({ predicate: ({ meta }) => !meta?.isUnaffectedByWrites });

/** For the few things that GraphQL does not have. */
export function useOperation<Name extends OperationName>(
  name: Name,
  input: Input<Name>,
  options: ReadOptions<Output<Name>> = {},
): UseQueryResult<Output<Name>> {
  const call = api.call.bind(api) as (name: Name, input: Input<Name>) => Promise<Output<Name>>;
  return useQuery({ queryKey: [name, input], queryFn: () => call(name, input), ...options });
}

interface OffsetPage<Row> {
  data: Row[];
  pagination: { offset: number; hasMore: boolean };
}

/** One of the API's lists, a page at a time. */
export function useOffsetPages<Row extends { id: string }>(
  queryKey: unknown[],
  read: (offset: number) => Promise<OffsetPage<Row>>,
  pollWhile: (rows: Row[]) => boolean,
): Pages<Row> {
  // A row that is added between two pages pushes another onto both.
  const rowsIn = (pages: OffsetPage<Row>[]): Row[] => [
    ...new Map(pages.flatMap(({ data }) => data.map((row) => [row.id, row] as const))).values(),
  ];
  const query = useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam }) => read(pageParam),
    initialPageParam: 0,
    getNextPageParam: ({ data, pagination }) =>
      pagination.hasMore ? pagination.offset + data.length : undefined,
    refetchInterval: ({ state }) => pollWhile(rowsIn(state.data?.pages ?? [])) && POLL_MS,
  });
  return pagesOf(query, rowsIn);
}
