import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { graphql, usePages } from '../data/graphql.ts';
import { Json } from '../ui/code.tsx';
import { Dialog, DialogButton } from '../ui/dialog.tsx';
import { Badge, Time } from '../ui/facts.tsx';
import { Name } from '../ui/name.tsx';
import { Page } from '../ui/page.tsx';
import { SearchBox, useSearchText } from '../ui/search-box.tsx';
import { Empty } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';

const ENTRIES = graphql(`
  query AuditLog($after: Cursor, $text: String!) {
    auditEntries(
      first: 50
      after: $after
      orderBy: [CREATED_AT_DESC]
      filter: { action: { includesInsensitive: $text } }
    ) {
      nodes {
        id
        action
        actorId
        apiKeyId
        resourceId
        changes
        requestId
        createdAt
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

export default function AuditLogPage(): ReactNode {
  const text = useSearchText();
  return (
    <Page
      title="Audit log"
      about="Who changed what, in the last 90 days."
      actions={<SearchBox label="Filter by change" />}
    >
      <PagedTable
        label="Audit log"
        pages={usePages(ENTRIES, { text }, (data) => data.auditEntries)}
        empty={
          <Empty icon={ScrollText} title={text ? 'No change matches' : 'Nothing has changed yet'} />
        }
        columns={{
          Change: ({ action }) => action,
          By: ({ actorId, apiKeyId }) => (
            <>
              <Name id={actorId} /> {apiKeyId && <Badge>by key</Badge>}
            </>
          ),
          When: ({ createdAt }) => <Time value={createdAt} />,
        }}
        actions={(entry) => (
          <DialogButton
            look="quiet"
            dialog={(close) => (
              <Dialog title={entry.action} onClose={close}>
                <Json label="The entry" value={entry} />
              </Dialog>
            )}
          >
            Details
          </DialogButton>
        )}
      />
    </Page>
  );
}
