// What GraphQL must be told about a table. One that is not listed still appears, and needs `read`.
import type { Access } from '../../core/operations/access.ts';

export interface TableSettings {
  /** What reading it takes, wherever it appears in a query. */
  access: Access;
  /** Bookkeeping columns, and foreign keys that make no useful relation. */
  hide?: string[];
  /** The default order, when it is not by `created_at`. */
  order?: string;
  /** The default order in a list that belongs to another row. */
  nestedOrder?: string;
  /** It is not in the schema at all. */
  isHidden?: boolean;
  /** It is reached only through other rows. */
  isNested?: boolean;
  /** A column that leads to `User`, although its foreign key names a membership. */
  userColumn?: string;
}

export const UNLISTED: Access = { scope: 'read' };

/** The policies narrow a confined key to its workspace's channels. */
export const conversations: Access = { scope: 'conversations:read', inWorkspace: true };
const workflows: Access = { scope: 'workflows:read', inWorkspace: true };
const knowledge: Access = { scope: 'knowledge:read', inWorkspace: true };
const agents: Access = { scope: 'agents:read', inWorkspace: true, forAgentKeys: true };
const history: Access = { scope: 'actions:read', adminsOnly: true, inWorkspace: true };
const webhooks: Access = { scope: 'webhooks:read', adminsOnly: true };
const integrations: Access = { scope: 'integrations:read', adminsOnly: true, inWorkspace: true };

export const TABLES: Partial<Record<string, TableSettings>> = {
  customers: { access: { scope: 'any' } },
  users: { access: { scope: 'any' }, hide: ['removed_at'], order: 'DISPLAY_NAME_ASC' },
  memberships: { access: { scope: 'members:read' }, hide: ['kind'], order: 'JOINED_AT_ASC' },
  invitations: {
    access: { scope: 'members:read', adminsOnly: true },
    hide: ['invitations_created_by_fkey'],
    userColumn: 'created_by',
  },
  workspaces: { access: { scope: 'workspaces:read', inWorkspace: true } },
  audit_entries: { access: { scope: 'admin' } },

  api_keys: { access: { scope: 'session' } },
  api_key_usage: { access: { scope: 'session' }, order: 'HOUR_ASC', isNested: true },

  conversations: {
    access: conversations,
    hide: [
      'direct_with',
      'last_message_number',
      'last_event_number',
      'conversations_member_ids_fkey',
    ],
  },
  conversation_members: {
    access: conversations,
    hide: ['conversation_members_member_id_fkey'],
    order: 'JOINED_AT_ASC',
    isNested: true,
    userColumn: 'user_id',
  },
  messages: { access: conversations, nestedOrder: 'NUMBER_ASC' },
  read_receipts: {
    access: conversations,
    order: 'READ_AT_ASC',
    isNested: true,
  },
  seen_counts: { access: conversations, isHidden: true },
  events: { access: conversations, isHidden: true },

  artifacts: { access: { scope: 'artifacts:read', inWorkspace: true } },

  workflows: { access: workflows },
  workflow_revisions: {
    access: workflows,
    hide: ['input_schema', 'node_count', 'names_secrets', 'callees'],
    order: 'NUMBER_ASC',
    isNested: true,
  },
  workflow_runs: {
    access: workflows,
    hide: [
      'source_key',
      'is_confined',
      'key_id',
      'private_to',
      'depth',
      'traceparent',
      'job_id',
      'due_at',
      'waits_for_run_id',
      'deadline_at',
      'last_event_number',
    ],
    order: 'STARTED_AT_ASC',
  },
  workflow_steps: {
    access: workflows,
    hide: ['earlier_attempts', 'branch', 'variables', 'completion_number'],
    order: 'NUMBER_ASC',
    isNested: true,
  },
  workflow_schedules: {
    access: workflows,
    hide: ['actor_workspace_id', 'actor_key_id', 'job_id'],
    isNested: true,
  },
  workflow_triggers: {
    access: workflows,
    hide: ['actor_workspace_id', 'actor_key_id', 'event_feature'],
    isNested: true,
  },
  approvals: { access: workflows, hide: ['private_to', 'requested_by_key_id'] },

  platform_integrations: { access: integrations },
  platform_channels: { access: integrations, order: 'CHANNEL_NAME_ASC' },

  // The policy asks for the scope of the workspace or the workflow that a secret belongs to.
  secrets: { access: { scope: 'any', inWorkspace: true } },
  action_policies: { access: { scope: 'actions:read' } },
  tools: { access: { scope: 'actions:read' } },
  mcp_servers: { access: { scope: 'actions:read' } },
  mcp_tools: { access: { scope: 'actions:read' }, order: 'NAME_ASC', isNested: true },
  action_runs: { access: history, hide: ['private_to'] },
  action_payloads: { access: history, isHidden: true },

  models: { access: { scope: 'models:read' } },
  token_usage: { access: { scope: 'models:read', adminsOnly: true }, isHidden: true },

  knowledge_bases: { access: knowledge, hide: ['languages'] },
  knowledge_files: { access: knowledge, hide: ['language', 'has_job', 'attempts'] },
  knowledge_passages: { access: knowledge, isHidden: true },
  knowledge_vectors: { access: knowledge, isHidden: true },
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
  agent_messages: { access: agents, hide: ['provider_data'], order: 'NUMBER_ASC', isNested: true },
  agent_tasks: { access: agents, hide: ['actor_workspace_id', 'origin'] },
  agent_memories: { access: agents, isNested: true },
  end_users: { access: { scope: 'agents:read' } },

  webhooks: { access: webhooks },
  webhook_deliveries: {
    access: webhooks,
    hide: [
      'job_id',
      'stream_id',
      'event_number',
      'actor_id',
      'is_private',
      'is_manual',
      'manual_attempts',
    ],
    isNested: true,
  },
};
