import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Route, Switch } from 'wouter';
import { graphql, usePages } from '../../data/graphql.ts';
import { Tags, Time } from '../../ui/facts.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { KeyPage, RevokeButton } from './key.tsx';
import { NewKeyDialog } from './new-key.tsx';

const KEYS = graphql(`
  query Keys($after: Cursor) {
    apiKeys(first: 50, after: $after, condition: { revokedAt: null }, orderBy: [CREATED_AT_DESC]) {
      nodes {
        id
        name
        kind
        keyPrefix
        scopes
        lastUsedAt
        expiresAt
        user {
          displayName
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

function KeysPage(): ReactNode {
  const pages = usePages(KEYS, {}, (data) => data.apiKeys);
  return (
    <Page
      title="API keys"
      about="A key never does more than its user may. Revoking one holds at once."
      actions={<NewButton what="key" dialog={(close) => <NewKeyDialog onClose={close} />} />}
    >
      <PagedTable
        label="API keys"
        pages={pages}
        empty={
          <Empty icon={KeyRound} title="No keys yet">
            Make one for each program that calls the API.
          </Empty>
        }
        columns={{
          Name: (key) => (
            <>
              <Link href={`/keys/${key.id}`}>{key.name}</Link>
              <small>
                {key.kind === 'service' ? 'Service key' : key.user?.displayName}
                {key.kind === 'device' && ' · device'}
              </small>
            </>
          ),
          Key: (key) => <code>{key.keyPrefix}…</code>,
          Scopes: (key) => <Tags values={key.scopes} />,
          'Last used': (key) => <Time value={key.lastUsedAt} otherwise="Never" />,
          Expires: (key) => <Time value={key.expiresAt} otherwise="Never" />,
        }}
        actions={(key) => <RevokeButton look="quiet" apiKey={key} />}
      />
    </Page>
  );
}

export default function Keys(): ReactNode {
  return (
    <Switch>
      <Route path="/keys" component={KeysPage} />
      <Route path="/keys/:id" component={KeyPage} />
      <Route component={NotFound} />
    </Switch>
  );
}
