import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { graphql, usePages } from '../../data/graphql.ts';
import { Json } from '../../ui/code.tsx';
import { Dialog, DialogButton, FormDialog } from '../../ui/dialog.tsx';
import { Badge, Time } from '../../ui/facts.tsx';
import { Name } from '../../ui/name.tsx';
import { Section } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { Graph } from './graph/lazy.tsx';
import { useDefinition } from './use-definition.ts';
import type { Workflow } from './workflow-query.ts';

const REVISIONS = graphql(`
  query Revisions($id: UUID!, $after: Cursor) {
    workflow(id: $id) {
      revisions(first: 25, after: $after, orderBy: [NUMBER_DESC]) {
        nodes {
          number
          createdBy
          createdAt
          publishedAt
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

function Preview({ id, number }: { id: string; number: number }): ReactNode {
  return (
    <Loaded query={useDefinition(id, number)}>
      {(definition) => (
        <>
          <div className="bench">
            <Graph definition={definition} />
          </div>
          <details>
            <summary>As JSON</summary>
            <Json label="The definition" value={definition} />
          </details>
        </>
      )}
    </Loaded>
  );
}

function MakeLive(props: { id: string; revision: number; wasLive: boolean }): ReactNode {
  const { id, revision, wasLive } = props;
  const verb = wasLive ? 'Roll back' : 'Publish';
  const form = (close: () => void): ReactNode => (
    <FormDialog
      title={wasLive ? `Roll back to revision ${revision}?` : `Publish revision ${revision}?`}
      about="New runs will use it, and its schedules and triggers will act as you."
      submit={verb}
      onSubmit={() =>
        api.call(wasLive ? 'workflows_rollback' : 'workflows_publish', { id, revision })
      }
      onClose={close}
    />
  );
  return <DialogButton dialog={form}>{verb}</DialogButton>;
}

export function Revisions({ workflow: { id, revision: live } }: { workflow: Workflow }): ReactNode {
  return (
    <Section
      title="Revisions"
      about="Each save is one. A run keeps the revision that it began with."
    >
      <PagedTable
        label="Revisions"
        pages={usePages(REVISIONS, { id }, (data) => data.workflow?.revisions)}
        empty={null}
        columns={{
          Revision: ({ number }) => `Revision ${number}`,
          Status: ({ number, publishedAt }) =>
            number === live ? (
              <Badge tone="good">live</Badge>
            ) : (
              <Badge tone={publishedAt ? 'neutral' : 'info'}>
                {publishedAt ? 'earlier' : 'draft'}
              </Badge>
            ),
          By: ({ createdBy }) => <Name id={createdBy} />,
          Saved: ({ createdAt }) => <Time value={createdAt} />,
        }}
        actions={({ number, publishedAt }) => (
          <>
            {number !== live && (
              <MakeLive id={id} revision={number} wasLive={publishedAt !== null} />
            )}
            <DialogButton
              look="quiet"
              dialog={(close) => (
                <Dialog title={`Revision ${number}`} isWide onClose={close}>
                  <Preview id={id} number={number} />
                </Dialog>
              )}
            >
              View
            </DialogButton>
          </>
        )}
      />
    </Section>
  );
}
