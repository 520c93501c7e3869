// Tells the user whether what they see is current.
import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Liveness } from '../../data/live-table.ts';
import { refresh } from '../../data/queries.ts';
import type { Table } from '../../data/tables.ts';
import { Button } from '../../ui/button.tsx';
import { Badge } from '../../ui/facts.tsx';
import { Notice } from '../../ui/states.tsx';

export function Freshness({ table, liveness }: { table: Table; liveness?: Liveness }): ReactNode {
  if (table.is_shared) return <Badge>shared, read-only</Badge>;
  if (!liveness) return <Button look="quiet" icon={RefreshCw} label="Refresh" onClick={refresh} />;
  return (
    <span role="status">
      {liveness === 'live' && <Badge tone="good">Live</Badge>}
      {liveness === 'lost' && <Badge tone="warn">Reconnecting…</Badge>}
    </span>
  );
}

/** For rows that stay on the screen after reading them again has failed. */
export function StaleNotice({
  query,
}: {
  query: { data: unknown; error: Error | null };
}): ReactNode {
  if (!query.error || query.data === undefined) return null;
  return (
    <Notice tone="warn">
      <div className="row apart">
        This may be out of date. {query.error.message}
        <Button onClick={refresh}>Try again</Button>
      </div>
    </Notice>
  );
}
