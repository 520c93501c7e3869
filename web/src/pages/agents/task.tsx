import { Ban } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { api, type ToolCall } from '../../data/api.ts';
import { graphql, useGraphql, type ResultOf } from '../../data/graphql.ts';
import { POLL_MS } from '../../data/pages.ts';
import { refresh } from '../../data/queries.ts';
import { ConfirmButton } from '../../ui/dialog.tsx';
import { Status, Time } from '../../ui/facts.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Confirmation } from './confirmation.tsx';
import { useLines } from './lines.ts';
import { Transcript } from './transcript.tsx';

const TASK = graphql(`
  query Task($id: UUID!) {
    agentTask(id: $id) {
      id
      title
      status
      error
      createdAt
      finishedAt
      sessionId
      session {
        agentId
        confirmation
        agent {
          name
        }
      }
    }
  }
`);

type Task = NonNullable<ResultOf<typeof TASK>['agentTask']>;

function Watched({ task }: { task: Task }): ReactNode {
  const { id, status, sessionId, session, finishedAt } = task;
  const lines = useLines(sessionId, () => !finishedAt);
  const { refetch } = lines;
  // Polling stops at the end, perhaps before it has brought the last message.
  useEffect(() => void refetch(), [status, refetch]);
  const agentName = session?.agent?.name ?? 'The agent';
  const waiting = status === 'needs_input' && (session?.confirmation as ToolCall | null);
  return (
    <Page
      title={task.title}
      about={
        <>
          <span role="status">
            <Status value={status} />
          </span>{' '}
          Given <Time value={task.createdAt} />
        </>
      }
      parent={{ href: `/agents/${session?.agentId}/tasks`, label: agentName }}
      actions={
        !finishedAt && (
          <ConfirmButton
            icon={Ban}
            question="Cancel the task?"
            about="What its tools have done is not undone."
            verb="Stop it"
            onConfirm={() => api.call('tasks_cancel', { id })}
          >
            Cancel the task
          </ConfirmButton>
        )
      }
      isFull
    >
      {task.error && <Notice>{task.error}</Notice>}
      <div className="chat">
        <div className="talk-pane">
          <Transcript lines={lines} names={{ user: 'You', assistant: agentName }}>
            {waiting && (
              <Confirmation
                call={waiting}
                onAnswer={(answer) =>
                  api.call('sessions_respond', { session: sessionId, ...answer }).then(refresh)
                }
              />
            )}
          </Transcript>
        </div>
      </div>
    </Page>
  );
}

export function TaskPage({ id }: { id: string }): ReactNode {
  const query = useGraphql(
    TASK,
    { id },
    {
      refetchInterval: ({ state }) => state.data?.agentTask?.finishedAt === null && POLL_MS,
    },
  );
  return (
    <Loaded query={query}>
      {({ agentTask }) => (agentTask ? <Watched task={agentTask} /> : <NotFound />)}
    </Loaded>
  );
}
