import type { ReactNode } from 'react';
import { useTenant } from '../data/tenant.ts';
import { token } from '../data/session.ts';
import { useStore } from '../data/store.ts';
import { theme } from '../data/theme.ts';
import { Page } from '../ui/page.tsx';

export default function ExplorerPage(): ReactNode {
  const { me } = useTenant();
  const look = useStore(theme);
  const headers = JSON.stringify(
    { Authorization: `Bearer ${useStore(token)}`, 'X-Customer-Id': me.customerId },
    null,
    2,
  );
  return (
    <Page title="GraphQL explorer" about="Signed in as you. Mutations change real data." isFull>
      {/* It reads these once, as it loads, and keeps its queries across that. */}
      <iframe
        key={headers + look}
        className="card framed"
        title="GraphQL explorer"
        src="/graphiql"
        data-headers={headers}
        data-theme={look}
      />
    </Page>
  );
}
