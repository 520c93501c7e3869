import { createContext, use } from 'react';
import { graphql, type ResultOf } from './graphql.ts';

export const TENANT = graphql(`
  query Tenant {
    me {
      id
      email
      displayName
      role
      plan
      customerId
      workspaceId
      customers {
        id
        name
      }
    }
    workspaces(first: 100) {
      nodes {
        id
        name
      }
    }
  }
`);

export type Me = NonNullable<ResultOf<typeof TENANT>['me']>;
export type Workspace = { id: string; name: string };

interface Tenant {
  me: Me;
  isAdmin: boolean;
  workspace: Workspace;
  workspaces: Workspace[];
}

export const TenantContext = createContext<Tenant | undefined>(undefined);

/** The signed-in user, and where they are working. */
export function useTenant(): Tenant {
  return use(TenantContext) as Tenant;
}
