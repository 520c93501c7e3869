import { Bot, CircleStop, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Redirect, useSearchParams } from 'wouter';
import { api, type ToolCall } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql } from '../../data/graphql.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button, ButtonLink } from '../../ui/button.tsx';
import { Composer } from '../../ui/composer.tsx';
import { Time } from '../../ui/facts.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import type { Agent } from './agent-query.ts';
import { Confirmation } from './confirmation.tsx';
import { useLines } from './lines.ts';
import { Transcript } from './transcript.tsx';
import { useTurn } from './use-turn.ts';

const SESSION = graphql(`
  query Session($agentId: UUID!, $userId: UUID!, $key: String!) {
    agentSessions(
      first: 1
      condition: { agentId: $agentId, userId: $userId, key: $key, endUserId: null }
    ) {
      nodes {
        id
        status
        confirmation
      }
    }
  }
`);
const RECENT = graphql(`
  query RecentSessions($agentId: UUID!, $userId: UUID!) {
    agentSessions(
      first: 30
      condition: { agentId: $agentId, userId: $userId, endUserId: null, conversationId: null }
      orderBy: [UPDATED_AT_DESC]
    ) {
      nodes {
        key
        title
        updatedAt
      }
    }
  }
`);

// Not randomUUID, which a page served over plain HTTP lacks.
const newKey = (): string =>
  `console-${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
const hrefOf = ({ id }: Agent, key: string): string =>
  `/agents/${id}?session=${encodeURIComponent(key)}`;

function Talk({ agent, sessionKey }: { agent: Agent; sessionKey: string }): ReactNode {
  const { me } = useTenant();
  const query = useGraphql(
    SESSION,
    { agentId: agent.id, userId: me.id, key: sessionKey },
    {
      refetchInterval: ({ state }) =>
        rowsOf(state.data?.agentSessions)[0]?.status === 'escalated' && 3000,
    },
  );
  const [session] = rowsOf(query.data?.agentSessions);
  const isHandedOver = session?.status === 'escalated';
  const turn = useTurn();
  const saved = useLines(
    session?.id,
    (lastRole) => isHandedOver || (turn.wasCutShort && lastRole !== 'assistant'),
  );
  const before = saved.data ?? [];
  const send = (message: string): Promise<void> =>
    turn.take([...before, { kind: 'user', content: message }], (signal) =>
      api.stream(
        'agents_message',
        { agent: agent.id, message, session_id: sessionKey, stream: true },
        { signal },
      ),
    );
  const empty = (
    <Empty icon={Bot} title={`Ask ${agent.name} something`}>
      It acts as you, so it sees and does no more than you may.
    </Empty>
  );
  return (
    <Loaded query={query}>
      {() => (
        <div className="talk-pane">
          <Transcript
            lines={{ ...saved, data: turn.lines ?? saved.data }}
            names={{ user: me.displayName, assistant: agent.name }}
            empty={empty}
          >
            {turn.failure && <Notice>{turn.failure}</Notice>}
            {isHandedOver && (
              <Notice tone="info">A person has been asked, and will answer here.</Notice>
            )}
            {session?.status === 'needs_input' && !turn.lines && (
              <Confirmation
                call={session.confirmation as ToolCall}
                onAnswer={(answer) =>
                  turn.take(before, (signal) =>
                    api.stream(
                      'sessions_respond',
                      { session: session.id, ...answer, stream: true },
                      { signal },
                    ),
                  )
                }
              />
            )}
          </Transcript>
          <footer>
            <Composer label={`Message ${agent.name}`} onSend={send} isBusy={Boolean(turn.lines)} />
            {turn.lines && <Button icon={CircleStop} label="Stop" onClick={turn.stop} />}
          </footer>
        </div>
      )}
    </Loaded>
  );
}

export function Chat({ agent }: { agent: Agent }): ReactNode {
  const recent = useGraphql(RECENT, { agentId: agent.id, userId: useTenant().me.id });
  const current = useSearchParams()[0].get('session');
  if (!current) return <Redirect to={hrefOf(agent, newKey())} replace />;
  return (
    <div className="chat">
      <nav aria-label="Your chats">
        <ButtonLink href={`/agents/${agent.id}`} icon={Plus}>
          New chat
        </ButtonLink>
        {rowsOf(recent.data?.agentSessions).map(({ key, title, updatedAt }) => (
          <Link
            key={key}
            href={hrefOf(agent, key)}
            className="recent"
            aria-current={key === current ? 'page' : undefined}
          >
            <span className="clipped">{title}</span>
            <small>
              <Time value={updatedAt} />
            </small>
          </Link>
        ))}
      </nav>
      <Talk key={current} agent={agent} sessionKey={current} />
    </div>
  );
}
