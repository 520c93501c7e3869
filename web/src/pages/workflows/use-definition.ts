import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api } from '../../data/api.ts';
import type { Definition } from './definition.ts';

/** A revision never changes, so it is read once. */
export function useDefinition(id: string, revision: number): UseQueryResult<Definition> {
  return useQuery({
    queryKey: ['definition', id, revision],
    queryFn: async () =>
      (await api.call('workflow_revisions_get', { id, number: String(revision) })).data
        .definition as Definition,
    staleTime: 'static',
  });
}
