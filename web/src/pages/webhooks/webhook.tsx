import { Inbox, Pencil, RefreshCw, Send, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation, useParams } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql, usePages } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Json } from '../../ui/code.tsx';
import { ConfirmButton, Dialog, DialogButton, SecretDialog } from '../../ui/dialog.tsx';
import { Status, Tags, Time } from '../../ui/facts.tsx';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { WebhookDialog } from './webhook-dialog.tsx';

const WEBHOOK = graphql(`
  query Webhook($id: UUID!) {
    webhook(id: $id) {
      id
      url
      description
      events
      enabled
      disabledReason
    }
  }
`);

const DELIVERIES = graphql(`
  query Deliveries($id: UUID!, $after: Cursor) {
    webhook(id: $id) {
      deliveries(first: 25, after: $after, orderBy: [CREATED_AT_DESC]) {
        nodes {
          id
          event
          status
          attempts
          attemptLog
          responseStatus
          error
          nextAttemptAt
          createdAt
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

const isAboutToGo = ({ nextAttemptAt }: { nextAttemptAt: string | null }): boolean =>
  nextAttemptAt !== null && Date.parse(nextAttemptAt) < Date.now() + 10_000;

function Deliveries({ id }: { id: string }): ReactNode {
  const pages = usePages(DELIVERIES, { id }, (data) => data.webhook?.deliveries, {
    pollWhile: (rows) => rows.some(isAboutToGo),
  });
  const sendTest = (): Promise<void> => api.call('webhooks_test', { id }).then(refresh);
  return (
    <Section
      title="Deliveries"
      about="Of the last 30 days."
      actions={
        <Button icon={Send} onClick={sendTest}>
          Send a test
        </Button>
      }
    >
      <PagedTable
        label="Deliveries"
        pages={pages}
        empty={<Empty icon={Inbox} title="Nothing was sent yet" />}
        columns={{
          Event: ({ event }) => event,
          Status: ({ status, attempts, nextAttemptAt }) => (
            <>
              <Status value={status} />
              {nextAttemptAt && attempts > 0 && (
                <small>
                  Again <Time value={nextAttemptAt} />
                </small>
              )}
            </>
          ),
          Answer: ({ responseStatus, error }) => error ?? responseStatus ?? '—',
          Attempts: ({ attempts }) => attempts,
          When: ({ createdAt }) => <Time value={createdAt} />,
        }}
        actions={({ id: deliveryId, event, attemptLog }) => (
          <>
            <DialogButton
              look="quiet"
              dialog={(close) => (
                <Dialog title={event} onClose={close}>
                  <Json label="Attempts" value={attemptLog} />
                </Dialog>
              )}
            >
              Details
            </DialogButton>
            <Button
              look="quiet"
              icon={RefreshCw}
              label="Send again"
              onClick={() => api.call('webhook_deliveries_retry', { id, deliveryId }).then(refresh)}
            />
          </>
        )}
      />
    </Section>
  );
}

export function WebhookPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const [, navigate] = useLocation();
  const rotation = (close: () => void): ReactNode => (
    <SecretDialog
      title="Rotate the secret"
      about="For a day, deliveries are signed with the old one too."
      submit="Rotate"
      secretTitle="The signing secret"
      onClose={close}
      onSubmit={async () =>
        (await api.call('webhooks_rotate_secret', { id, grace_seconds: 86_400 })).data.secret
      }
    />
  );
  return (
    <Loaded query={useGraphql(WEBHOOK, { id })}>
      {({ webhook }) =>
        !webhook ? (
          <NotFound />
        ) : (
          <Page
            title={webhook.description ?? webhook.url}
            about={
              <>
                {webhook.description && <p>{webhook.url}</p>}
                <Tags values={webhook.events} />
              </>
            }
            parent={{ href: '/webhooks', label: 'Webhooks' }}
            actions={
              <>
                <DialogButton
                  icon={Pencil}
                  dialog={(close) => <WebhookDialog webhook={webhook} onClose={close} />}
                >
                  Change
                </DialogButton>
                <DialogButton icon={RefreshCw} dialog={rotation}>
                  Rotate secret
                </DialogButton>
                <ConfirmButton
                  icon={Trash2}
                  label="Delete the webhook"
                  question="Delete the webhook?"
                  about="Its deliveries are deleted too."
                  verb="Delete"
                  onConfirm={() =>
                    api.call('webhooks_delete', { id }).then(() => navigate('/webhooks'))
                  }
                />
              </>
            }
          >
            {!webhook.enabled && (
              <Notice tone="warn">It is disabled. {webhook.disabledReason}</Notice>
            )}
            <Deliveries id={id} />
          </Page>
        )
      }
    </Loaded>
  );
}
