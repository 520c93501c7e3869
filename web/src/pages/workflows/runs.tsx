import { History, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { graphql, usePages } from '../../data/graphql.ts';
import { DialogButton } from '../../ui/dialog.tsx';
import { Status, Time } from '../../ui/facts.tsx';
import { Name } from '../../ui/name.tsx';
import { Section } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import type { Definition } from './definition.ts';
import { durationOf } from './duration.ts';
import { RunDialog } from './run-dialog.tsx';
import type { Workflow } from './workflow-query.ts';

const RUNS = graphql(`
  query Runs($id: UUID!, $after: Cursor) {
    workflowRuns(
      first: 25
      after: $after
      condition: { workflowId: $id }
      orderBy: [STARTED_AT_DESC]
    ) {
      nodes {
        id
        status
        revision
        source
        failedNodeId
        startedBy
        startedAt
        finishedAt
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const SOURCES: Record<string, string> = {
  schedule: 'A schedule',
  trigger: 'A trigger',
  action: 'An action',
};

export function Runs({ workflow }: { workflow: Workflow }): ReactNode {
  const { revision } = workflow;
  const pages = usePages(RUNS, { id: workflow.id }, (data) => data.workflowRuns, {
    pollWhile: () => true,
    pollMs: 5000,
  });
  return (
    <Section
      title="Runs"
      about="The newest first."
      actions={
        revision !== null && (
          <DialogButton
            look="primary"
            icon={Play}
            dialog={(close) => (
              <RunDialog
                {...{ workflow, revision }}
                definition={workflow.definition as Definition}
                onClose={close}
              />
            )}
          >
            Run the live revision
          </DialogButton>
        )
      }
    >
      <PagedTable
        label="Runs"
        pages={pages}
        empty={<Empty icon={History} title="It has not run yet" />}
        columns={{
          Run: ({ id }) => (
            <Link className="mono" href={`/workflows/${workflow.id}/runs/${id}`}>
              {id.slice(-8)}
            </Link>
          ),
          Status: ({ status, failedNodeId }) => (
            <>
              <Status value={status} /> {failedNodeId && `at ${failedNodeId}`}
            </>
          ),
          Revision: (run) => run.revision,
          By: ({ source, startedBy }) => SOURCES[source] ?? <Name id={startedBy} />,
          Started: ({ startedAt }) => <Time value={startedAt} />,
          Took: ({ startedAt, finishedAt }) => durationOf(startedAt, finishedAt),
        }}
      />
    </Section>
  );
}
