import './workflows.css';
import type { ReactNode } from 'react';
import { Link, Route, Switch } from 'wouter';
import { graphql, rowsOf, usePages } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { Status, Time } from '../../ui/facts.tsx';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { NewWorkflowDialog, Starters } from './new-workflow.tsx';
import { RunPage } from './run.tsx';
import { WorkflowPage } from './workflow.tsx';

const WORKFLOWS = graphql(`
  query Workflows($workspaceId: UUID!, $after: Cursor) {
    workflows(
      first: 50
      after: $after
      condition: { workspaceId: $workspaceId }
      orderBy: [UPDATED_AT_DESC]
    ) {
      nodes {
        id
        name
        description
        status
        revision
        updatedAt
        runs(first: 1, orderBy: [STARTED_AT_DESC]) {
          nodes {
            status
            startedAt
          }
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

function WorkflowsPage(): ReactNode {
  const { workspace } = useTenant();
  return (
    <Page
      title="Workflows"
      about="Steps that run in order or side by side, wait for people, and outlast a restart."
      actions={
        <NewButton what="workflow" dialog={(close) => <NewWorkflowDialog onClose={close} />} />
      }
    >
      <PagedTable
        label="Workflows"
        pages={usePages(WORKFLOWS, { workspaceId: workspace.id }, (data) => data.workflows)}
        empty={
          <Section title="No workflows yet" about="Choose where to begin.">
            <Starters />
          </Section>
        }
        columns={{
          Name: ({ id, name, description }) => (
            <>
              <Link href={`/workflows/${id}`}>{name}</Link>
              <small>{description}</small>
            </>
          ),
          Status: ({ status, revision }) => (
            <Status value={status === 'active' && revision === null ? 'draft' : status} />
          ),
          'Last run': ({ runs }) => {
            const [run] = rowsOf(runs);
            return (
              <span className="row">
                {run && <Status value={run.status} />}
                <Time value={run?.startedAt} otherwise="Never" />
              </span>
            );
          },
          Changed: ({ updatedAt }) => <Time value={updatedAt} />,
        }}
      />
    </Page>
  );
}

export default function Workflows(): ReactNode {
  return (
    <Switch>
      <Route path="/workflows" component={WorkflowsPage} />
      <Route path="/workflows/:id/runs/:runId">
        {({ id, runId }) => <RunPage key={runId} id={id} runId={runId} />}
      </Route>
      <Route path="/workflows/:id/:tab?">
        {({ id, tab }) => <WorkflowPage key={id} id={id} tab={tab} />}
      </Route>
      <Route component={NotFound} />
    </Switch>
  );
}
