// Reading, by GraphQL documents whose types the compiler works out from the schema.
import { print } from '@0no-co/graphql.web';
import { useInfiniteQuery, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { initGraphQLTada, type TadaDocumentNode } from 'gql.tada';
import { api } from './api.ts';
import { pagesOf, POLL_MS, type Pages } from './pages.ts';
import type { ReadOptions } from './queries.ts';
import type { introspection } from './schema.generated.d.ts';

export type { ResultOf } from 'gql.tada';

export const graphql = initGraphQLTada<{
  introspection: introspection;
  disableMasking: true;
  scalars: { UUID: string; Datetime: string; Cursor: string; BigInt: string; JSON: unknown };
}>();

export function useGraphql<Data, Variables extends Record<string, unknown>>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  options: ReadOptions<Data> = {},
): UseQueryResult<Data> {
  const text = print(document);
  return useQuery({
    queryKey: [text, variables],
    queryFn: () => api.graphql<Data>(text, variables),
    ...options,
  });
}

export interface Connection<Row> {
  nodes: (Row | null)[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export function rowsOf<Row>(connection: { nodes: (Row | null)[] } | null | undefined): Row[] {
  return connection?.nodes.filter((row) => row !== null) ?? [];
}

interface PageOptions<Row> {
  enabled?: boolean;
  pollWhile?: (rows: Row[]) => boolean;
  pollMs?: number;
}

/** The document takes `$after: Cursor`, and selects the `pageInfo` of the list that `pick` gives. */
export function usePages<Data, Variables extends Record<string, unknown>, Row>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  pick: (data: Data) => Connection<Row> | null | undefined,
  { enabled, pollWhile, pollMs = POLL_MS }: PageOptions<Row> = {},
): Pages<Row> {
  const text = print(document);
  const query = useInfiniteQuery({
    queryKey: [text, variables],
    queryFn: async ({ pageParam: after }) =>
      pick(await api.graphql<Data>(text, { ...variables, after })) ?? null,
    initialPageParam: null as string | null,
    getNextPageParam: (page) => (page?.pageInfo.hasNextPage ? page.pageInfo.endCursor : undefined),
    refetchInterval: ({ state }) =>
      pollWhile?.(state.data?.pages.flatMap(rowsOf) ?? []) ? pollMs : false,
    enabled,
  });
  return pagesOf(query, (pages) => pages.flatMap(rowsOf));
}
