import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, type Action } from './api.ts';

/** The whole catalog, as this workspace sees it. */
export function useActions(workspace_id: string, enabled = true): UseQueryResult<Action[]> {
  return useQuery({
    queryKey: ['actions', workspace_id],
    queryFn: () => Array.fromAsync(api.list('actions_list', { workspace_id })),
    staleTime: 60_000,
    enabled,
  });
}
