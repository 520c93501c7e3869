import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const agents: Access = { scope: 'agents:read', inWorkspace: true, forAgentKeys: true };
const byAgent = { agent: 'id' };

export const graphql: Module['graphql'] = {
  tables: {
    agents: { access: agents },
    agent_sessions: {
      access: agents,
      hide: [
        'turn_id',
        'turn_until',
        'agent_sessions_message_id_fkey',
        'agent_sessions_workspace_id_fkey',
      ],
    },
    agent_messages: {
      access: agents,
      hide: ['provider_data'],
      order: 'NUMBER_ASC',
      isNested: true,
    },
    agent_tasks: { access: agents, hide: ['actor_workspace_id', 'origin'] },
    agent_memories: { access: agents, isNested: true },
    end_users: { access: { scope: 'agents:read' } },
  },
  mutations: {
    createAgent: {
      operation: 'agents_create',
      wrap: 'agent',
      returns: 'agents',
      shows: ['warnings'],
    },
    updateAgent: {
      operation: 'agents_update',
      wrap: 'patch',
      rename: byAgent,
      returns: 'agents',
      shows: ['warnings'],
    },
    deleteAgent: { operation: 'agents_delete', rename: byAgent, removes: 'agents' },
    messageAgent: { operation: 'agents_message', dataAs: 'answer' },
    chat: { operation: 'chat_send', dataAs: 'answer' },
    respondInSession: { operation: 'sessions_respond', dataAs: 'answer' },
    answerSession: { operation: 'session_messages_create', returns: 'agent_messages' },
    resumeSession: { operation: 'sessions_resume', shows: ['success'] },
    deleteAgentSession: {
      operation: 'sessions_delete',
      rename: { session: 'id' },
      removes: 'agent_sessions',
    },
    createAgentTask: { operation: 'tasks_create', wrap: 'task', returns: 'agent_tasks' },
    cancelAgentTask: { operation: 'tasks_cancel', returns: 'agent_tasks' },
    deleteAgentMemory: { operation: 'agent_memories_delete', removes: 'agent_memories' },
    createEndUser: { operation: 'end_users_create', wrap: 'endUser', returns: 'end_users' },
    updateEndUser: { operation: 'end_users_update', wrap: 'patch', returns: 'end_users' },
    deleteEndUser: { operation: 'end_users_delete', removes: 'end_users' },
  },
};
