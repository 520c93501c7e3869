import { useEffect, type ReactNode } from 'react';
import { LvngError } from '../data/api.ts';
import { rowsOf, useGraphql } from '../data/graphql.ts';
import { chosenCustomer, chosenWorkspace, signOut, switchCustomer } from '../data/session.ts';
import { useStore } from '../data/store.ts';
import { TENANT, TenantContext, type Me, type Workspace } from '../data/tenant.ts';
import { Button } from '../ui/button.tsx';
import { Loaded } from '../ui/states.tsx';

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
