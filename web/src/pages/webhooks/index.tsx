import { Webhook } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Route, Switch } from 'wouter';
import { graphql, usePages } from '../../data/graphql.ts';
import { Status, Tags } from '../../ui/facts.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { WebhookDialog } from './webhook-dialog.tsx';
import { WebhookPage } from './webhook.tsx';

const WEBHOOKS = graphql(`
  query Webhooks($after: Cursor) {
    webhooks(first: 50, after: $after, orderBy: [CREATED_AT_DESC]) {
      nodes {
        id
        url
        description
        events
        enabled
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

function WebhooksPage(): ReactNode {
  return (
    <Page
      title="Webhooks"
      about="Events are posted to your endpoints, signed, and retried for a day."
      actions={<NewButton what="webhook" dialog={(close) => <WebhookDialog onClose={close} />} />}
    >
      <PagedTable
        label="Webhooks"
        pages={usePages(WEBHOOKS, {}, (data) => data.webhooks)}
        empty={
          <Empty icon={Webhook} title="No webhooks yet">
            Add one to hear of messages, runs and approvals as they happen.
          </Empty>
        }
        columns={{
          Endpoint: ({ id, url, description }) => (
            <>
              <Link href={`/webhooks/${id}`}>{url}</Link>
              <small>{description}</small>
            </>
          ),
          Events: ({ events }) => <Tags values={events} />,
          Status: ({ enabled }) => <Status value={enabled ? 'enabled' : 'disabled'} />,
        }}
      />
    </Page>
  );
}

export default function Webhooks(): ReactNode {
  return (
    <Switch>
      <Route path="/webhooks" component={WebhooksPage} />
      <Route path="/webhooks/:id" component={WebhookPage} />
      <Route component={NotFound} />
    </Switch>
  );
}
