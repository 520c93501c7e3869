import type { ReactNode } from 'react';
import { api, type ToolCall } from '../../data/api.ts';
import { graphql, useGraphql } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { Confirmation } from '../agents/confirmation.tsx';

const WAITING = graphql(`
  query WaitingCall($id: UUID!) {
    agentSession(id: $id) {
      confirmation
    }
  }
`);

/** Shown while the call waits, and only to the one who asked: nobody else can read the session. */
export function AgentRequest({
  sessionId,
  callId,
}: {
  sessionId: string;
  callId: string;
}): ReactNode {
  const call = useGraphql(WAITING, { id: sessionId }).data?.agentSession?.confirmation as
    ToolCall | null | undefined;
  if (call?.call_id !== callId) return null;
  return (
    <Confirmation
      call={call}
      onAnswer={(answer) =>
        api.call('sessions_respond', { session: sessionId, ...answer }).then(refresh)
      }
    />
  );
}
