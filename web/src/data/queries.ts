import {
  QueryClient,
  useQuery,
  type UseQueryOptions,
  type UseQueryResult,
} from '@tanstack/react-query';
import { api, type Input, type OperationName, type Output } from './api.ts';

export const queries = new QueryClient({
  // Offline, a request should fail and say so: the server may well be on this machine.
  defaultOptions: { queries: { retry: false, staleTime: 2000, networkMode: 'always' } },
});

export type ReadOptions<Data> = Pick<
  UseQueryOptions<Data>,
  'enabled' | 'refetchInterval' | 'staleTime'
>;

/** After a change. Only what is on the screen is read again at once. */
export const refresh = (): Promise<void> => queries.invalidateQueries();

/** For the few things that GraphQL does not have. */
export function useOperation<Name extends OperationName>(
  name: Name,
  input: Input<Name>,
  options: ReadOptions<Output<Name>> = {},
): UseQueryResult<Output<Name>> {
  const call = api.call.bind(api) as (name: Name, input: Input<Name>) => Promise<Output<Name>>;
  return useQuery({ queryKey: [name, input], queryFn: () => call(name, input), ...options });
}
