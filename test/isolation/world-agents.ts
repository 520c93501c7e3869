import type { Client } from '../support/client.ts';
import type { TestDatabase } from '../support/database.ts';

/** An agent, an end user, a private session whose task waits, and one that was handed over. */
export async function buildAgents(
  owner: Client & { id: string; customerId: string },
  database: TestDatabase,
  { workspaceId, marker, privateMarker }: Record<string, string>,
) {
  const [agent, endUser] = await Promise.all([
    owner.create('/agents', {
      name: marker,
      slug: 'sample',
      workspace_id: workspaceId,
      remote_headers: { authorization: 'unused' },
    }),
    owner.create('/end-users', { external_id: marker }),
  ]);
  const [ids] = await database.query(
    `with waiting as (
       insert into lvng.agent_sessions (id, customer_id, user_id, agent_id, key, title, message_count, confirmation)
       values (gen_random_uuid(), $1, $2, $3, $4, $4, 1, '{"call_id": "call_1", "tool": "none", "input": {}}') returning id
     ), escalated as (
       insert into lvng.agent_sessions (id, customer_id, user_id, agent_id, key, title, escalation_reason)
       values (gen_random_uuid(), $1, $2, $3, 'escalated', $5, $5) returning id
     ), message as (
       insert into lvng.agent_messages (id, customer_id, session_id, number, role, content)
       select gen_random_uuid(), $1, id, 1, 'user', $4 from waiting
     ), task as (
       insert into lvng.agent_tasks (customer_id, session_id, title, status, origin)
       select $1, id, $4, 'needs_input', '{}' from waiting returning id
     ), memory as (
       insert into lvng.agent_memories (customer_id, agent_id, user_id, content) values ($1, $3, $2, $4) returning id
     )
     select waiting.id as agent_sessions, escalated.id as escalated_sessions, task.id as agent_tasks, memory.id as agent_memories
     from waiting, escalated, task, memory`,
    [owner.customerId, owner.id, agent.id, privateMarker, marker],
  );
  return { agents: agent.id, end_users: endUser.id, ...ids } as Record<
    | 'agents'
    | 'end_users'
    | 'agent_sessions'
    | 'escalated_sessions'
    | 'agent_tasks'
    | 'agent_memories',
    string
  >;
}
