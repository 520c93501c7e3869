// Users by their ids: service keys, agents and those who have left included.
import { print } from '@0no-co/graphql.web';
import { useQueries, useQuery, type UseQueryOptions } from '@tanstack/react-query';
import { api } from './api.ts';
import { batched } from './batch.ts';
import { graphql, rowsOf, type ResultOf } from './graphql.ts';

const PEOPLE = graphql(`
  query People($ids: [UUID!]) {
    users(first: 100, filter: { id: { in: $ids } }) {
      nodes {
        id
        displayName
        kind
      }
    }
  }
`);
const PAGE_SIZE = 100;

interface Person {
  id: string;
  displayName: string;
  kind: string;
}

const load = batched(PAGE_SIZE, async (ids): Promise<Person[]> => {
  return rowsOf((await api.graphql<ResultOf<typeof PEOPLE>>(print(PEOPLE), { ids })).users);
});

const queryOf = (id: string | null | undefined): UseQueryOptions<Person | null> => ({
  queryKey: ['person', id],
  queryFn: async () => (id && (await load(id)).find((person) => person.id === id)) || null,
  staleTime: 60_000,
});

export function usePerson(id: string | null | undefined): Person | null | undefined {
  return useQuery(queryOf(id)).data;
}

/** Until a name is there, or when there is none, it is the start of the id. */
export function useNames(ids: string[]): string[] {
  const people = useQueries({ queries: ids.map(queryOf) });
  return ids.map((id, index) => people[index]?.data?.displayName ?? id.slice(0, 8));
}
