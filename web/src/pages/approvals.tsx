import { Stamp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useRoute } from 'wouter';
import { graphql, usePages } from '../data/graphql.ts';
import { useTenant } from '../data/tenant.ts';
import { Json } from '../ui/code.tsx';
import { Status, Time } from '../ui/facts.tsx';
import { Name } from '../ui/name.tsx';
import { Page, Tabs } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';
import { Decision } from './workflows/decision.tsx';

const APPROVALS = graphql(`
  query Approvals($statuses: [String!], $after: Cursor) {
    approvals(
      first: 25
      after: $after
      filter: { status: { in: $statuses } }
      orderBy: [CREATED_AT_DESC]
    ) {
      nodes {
        id
        kind
        status
        prompt
        args
        comment
        requestedBy
        decidedBy
        createdAt
        run {
          id
          workflow {
            id
            name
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

const TABS = [
  { href: '/approvals', label: 'Waiting' },
  { href: '/approvals/decided', label: 'Decided' },
];

export default function ApprovalsPage(): ReactNode {
  const { me, isAdmin } = useTenant();
  const [isPast] = useRoute('/approvals/decided');
  const statuses = isPast ? ['approved', 'rejected', 'cancelled'] : ['pending'];
  const pages = usePages(APPROVALS, { statuses }, (data) => data.approvals, {
    pollWhile: () => !isPast,
    pollMs: 10_000,
  });
  return (
    <Page title="Approvals" about="Runs and actions that wait for a person, in every workspace.">
      <Tabs tabs={TABS} />
      <PagedTable
        label="Approvals"
        pages={pages}
        empty={
          <Empty icon={Stamp} title={isPast ? 'Nothing was decided yet' : 'Nothing is waiting'}>
            An approval node asks here, and so does an action that a policy holds.
          </Empty>
        }
        columns={{
          Request: ({ prompt, kind, args }) => (
            <div className="stack tight">
              <p className="written">{prompt}</p>
              {kind === 'action' && <Json label="Its arguments" value={args} />}
            </div>
          ),
          From: ({ run, requestedBy, createdAt }) => (
            <>
              {run?.workflow && (
                <Link href={`/workflows/${run.workflow.id}/runs/${run.id}`}>
                  {run.workflow.name}
                </Link>
              )}
              <small>
                <Name id={requestedBy} />, <Time value={createdAt} />
              </small>
            </>
          ),
          Status: ({ status, decidedBy, comment }) => (
            <>
              <Status value={status} />
              {decidedBy && (
                <small>
                  <Name id={decidedBy} />
                  {comment && `: ${comment}`}
                </small>
              )}
            </>
          ),
        }}
        actions={({ id, prompt, status, kind, requestedBy }) =>
          status === 'pending' &&
          (isAdmin || (kind === 'node' && requestedBy === me.id)) && (
            <Decision id={id} prompt={prompt} />
          )
        }
      />
    </Page>
  );
}
