import { graphql, rowsOf, useGraphql } from './graphql.ts';

const PEOPLE = graphql(`
  query People {
    users(first: 100) {
      nodes {
        id
        displayName
        kind
        membership {
          role
        }
      }
    }
    agents(first: 100) {
      nodes {
        id
        slug
      }
    }
  }
`);

export interface Person {
  id: string;
  displayName: string;
  kind: string;
  isMember: boolean;
  /** Of an agent that has not been deleted. */
  slug: string | undefined;
}

/** The customer's first 100 users by name, service keys and those who have left included. */
export function usePeople(): Person[] {
  const { data } = useGraphql(PEOPLE, {}, { staleTime: 60_000 });
  return rowsOf(data?.users).map(({ membership, ...user }) => ({
    ...user,
    isMember: membership !== null,
    slug: rowsOf(data?.agents).find(({ id }) => id === user.id)?.slug,
  }));
}

/** Someone who is not among those is shown by the start of their id. */
export function useNames(): (id: string | null) => string {
  const people = usePeople();
  return (id) =>
    people.find((person) => person.id === id)?.displayName ?? id?.slice(0, 8) ?? 'The server';
}
