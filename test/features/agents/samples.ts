import { defineSamples, type Tenant } from '../../isolation/define-samples.ts';

const escalatedSession = ({ ids }: Tenant) => ({ sessions: ids.escalated_sessions });

export default defineSamples({
  needs: ['models'],
  /** An agent, an end user, a private session whose task waits, and a session that was handed over. */
  async seed({ owner, marker, privateMarker, ids }, { database }) {
    const [agent, endUser] = await Promise.all([
      owner.create('/agents', {
        name: marker,
        slug: 'sample',
        workspace_id: ids.workspaces,
        remote_headers: { authorization: 'unused' },
      }),
      owner.create('/end-users', { external_id: marker }),
    ]);
    const [rows] = await database.query(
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
    return {
      ids: { agents: agent.id, end_users: endUser.id, ...rows },
      privateTraces: [rows.agent_sessions, rows.agent_tasks, rows.agent_memories],
    };
  },
  path: ({ ids }) => ({
    sessions: ids.agent_sessions,
    tasks: ids.agent_tasks,
    memories: ids.agent_memories,
  }),
  operations: {
    agents_create: {
      takes: 'agents:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ name: 'New', workspace_id: ids.workspaces }),
    },
    agents_delete: {
      takes: 'agents:write',
      confinedTo: ['workspace'],
      // Only an admin deletes the credentials that the sample agent holds.
      beforeNarrowestCall: ({ owner, ids }) =>
        owner.ok('PATCH', `/agents/${ids.agents}`, { remote_headers: null }),
    },
    agents_get: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    agents_list: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    agents_update: {
      takes: 'agents:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ name: 'Changed', workspace_id: ids.workspaces }),
    },
    agents_message: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: () => ({ message: 'New' }),
    },
    sessions_respond: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: () => ({ call_id: 'call_1', answers: ['reject'] }),
    },
    chat_send: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: ({ ids }) => ({ message: 'New', personality: ids.agents }),
    },
    chat_stream: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: ({ ids }) => ({ message: 'New', personality: ids.agents }),
    },
    agents_ag_ui: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: () => ({ messages: [{ role: 'user', content: 'New' }] }),
    },
    session_messages_create: {
      takes: 'agents:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
      body: () => ({ content: 'New' }),
      path: escalatedSession,
    },
    sessions_delete: { takes: 'agents:write', confinedTo: ['workspace', 'agent'] },
    sessions_get: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    session_messages_list: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    sessions_list: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    sessions_resume: {
      takes: 'agents:write',
      adminsOnly: true,
      confinedTo: ['workspace'],
      path: escalatedSession,
    },
    tasks_cancel: { takes: 'agents:write', confinedTo: ['workspace', 'agent'] },
    tasks_create: {
      takes: 'agents:execute',
      confinedTo: ['workspace', 'agent'],
      body: ({ ids }) => ({ agent: ids.agents, title: 'New' }),
    },
    tasks_get: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    tasks_list: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    agent_memories_delete: { takes: 'agents:write', confinedTo: ['workspace', 'agent'] },
    agent_memories_erase: { takes: 'agents:write', confinedTo: ['workspace', 'agent'] },
    agent_memories_list: { takes: 'agents:read', confinedTo: ['workspace', 'agent'] },
    end_users_delete: { takes: 'agents:write' },
    end_users_get: { takes: 'agents:read' },
    end_users_list: { takes: 'agents:read' },
    end_users_create: { takes: 'agents:write', body: () => ({ external_id: 'new' }) },
    end_users_update: { takes: 'agents:write', body: () => ({ name: 'Changed' }) },
  },
});
