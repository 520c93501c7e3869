// Sessions that an agent handed to a person.
import { Inbox as InboxIcon, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../../data/api.ts';
import { graphql, useGraphql, usePages, type ResultOf } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Composer } from '../../ui/composer.tsx';
import { Time } from '../../ui/facts.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { END_USER, nameOfEndUser } from './end-user.ts';
import { useLines } from './lines.ts';
import { Transcript } from './transcript.tsx';

const HANDED_OVER = graphql(
  `
    fragment HandedOver on AgentSession {
      id
      title
      status
      escalationReason
      updatedAt
      agent {
        name
      }
      user {
        displayName
      }
      endUser {
        ...EndUserName
      }
    }
  `,
  [END_USER],
);
const INBOX = graphql(
  `
    query Inbox($after: Cursor) {
      agentSessions(
        first: 25
        after: $after
        condition: { status: "escalated" }
        orderBy: [UPDATED_AT_DESC]
      ) {
        nodes {
          ...HandedOver
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [HANDED_OVER],
);
const ONE = graphql(
  `
    query InboxSession($id: UUID!) {
      agentSession(id: $id) {
        ...HandedOver
      }
    }
  `,
  [HANDED_OVER],
);

const askerOf = ({ user, endUser }: ResultOf<typeof HANDED_OVER>): string =>
  endUser ? nameOfEndUser(endUser) : (user?.displayName ?? 'Someone');

export function Inbox(): ReactNode {
  return (
    <PagedTable
      label="Handed over"
      pages={usePages(INBOX, {}, (data) => data.agentSessions, {
        pollWhile: () => true,
        pollMs: 10_000,
      })}
      empty={
        <Empty icon={InboxIcon} title="Nobody is waiting for a person">
          An agent that has the tool <code>handoff</code> sends here what it cannot answer.
        </Empty>
      }
      columns={{
        Session: ({ id, title, escalationReason }) => (
          <>
            <Link href={`/agents/inbox/${id}`}>{title}</Link>
            <small>{escalationReason}</small>
          </>
        ),
        From: askerOf,
        Agent: ({ agent }) => agent?.name,
        'Last message': ({ updatedAt }) => <Time value={updatedAt} />,
      }}
    />
  );
}

export function HandedOverPage({ id }: { id: string }): ReactNode {
  const [, navigate] = useLocation();
  const lines = useLines(id, () => true);
  async function giveBack(): Promise<void> {
    await api.call('sessions_resume', { session: id });
    navigate('/agents/inbox');
    await refresh();
  }
  return (
    <Loaded query={useGraphql(ONE, { id })}>
      {({ agentSession: session }) =>
        session?.status !== 'escalated' ? (
          <NotFound />
        ) : (
          <Page
            title={askerOf(session)}
            about={session.escalationReason}
            parent={{ href: '/agents/inbox', label: 'Handed over' }}
            actions={
              <Button icon={Undo2} onClick={giveBack}>
                Give it back to the agent
              </Button>
            }
            isFull
          >
            <div className="chat">
              <div className="talk-pane">
                <Transcript
                  lines={lines}
                  names={{ user: askerOf(session), assistant: session.agent?.name ?? 'The agent' }}
                />
                <footer>
                  <Composer
                    label="Reply"
                    onSend={(content) =>
                      api.call('session_messages_create', { session: id, content }).then(refresh)
                    }
                  />
                </footer>
              </div>
            </div>
          </Page>
        )
      }
    </Loaded>
  );
}
