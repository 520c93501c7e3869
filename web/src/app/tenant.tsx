import { createContext, use, useEffect, type ReactNode } from 'react';
import { LvngError } from '../data/api.ts';
import { graphql, rowsOf, useGraphql, type ResultOf } from '../data/graphql.ts';
import { chosenCustomer, chosenWorkspace, signOut, switchCustomer } from '../data/session.ts';
import { useStore } from '../data/store.ts';
import { Button } from '../ui/button.tsx';
import { Loaded } from '../ui/states.tsx';

const TENANT = graphql(`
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

type Me = NonNullable<ResultOf<typeof TENANT>['me']>;
type Workspace = { id: string; name: string };

export interface Tenant {
  me: Me;
  isAdmin: boolean;
  workspace: Workspace;
  workspaces: Workspace[];
}

const TenantContext = createContext<Tenant | undefined>(undefined);

/** The signed-in user, and where they are working. */
export function useTenant(): Tenant {
  return use(TenantContext) as Tenant;
}

export function WithTenant({ children }: { children: ReactNode }): ReactNode {
  const query = useGraphql(TENANT, {});
  const workspaceId = useStore(chosenWorkspace);
  const hasLeftCustomer =
    query.error instanceof LvngError && query.error.status === 403 && chosenCustomer.get();
  useEffect(() => {
    if (hasLeftCustomer) switchCustomer(undefined);
  }, [hasLeftCustomer]);

  return (
    <Loaded query={query} besideRetry={<Button onClick={signOut}>Sign out</Button>}>
      {(data) => {
        const [me, workspaces] = [data.me as Me, rowsOf(data.workspaces)];
        const workspace =
          workspaces.find(({ id }) => id === workspaceId) ??
          (workspaces.find(({ id }) => id === me.workspaceId) as Workspace);
        return (
          <TenantContext value={{ me, isAdmin: me.role !== 'member', workspace, workspaces }}>
            {children}
          </TenantContext>
        );
      }}
    </Loaded>
  );
}
