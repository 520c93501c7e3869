// The fields that call a REST operation. Their input, rules, scope and limit group are that operation's.

export interface MutationSettings {
  operation: string;
  /** The field of `input` that holds the body. An id from the path joins it, but stays beside a `patch`. */
  wrap?: string;
  /** The names in `input` of path parameters and body fields, where they differ. */
  rename?: Record<string, string>;
  /** The table whose row the payload holds. The input or the answer must hold its primary key. */
  returns?: string;
  /** The same for a row that is deleted: the payload holds it as it was. */
  removes?: string;
  /** Fields of the answer that the payload holds too. */
  shows?: string[];
  /** The payload's name for the answer's whole `data`. */
  dataAs?: string;
}

const inConversation = { id: 'conversationId' };
const inWorkflow = { id: 'workflowId' };
const byAgent = { agent: 'id' };
const ofRun = { ...inWorkflow, runId: 'id' };
const ofSchedule = { ...inWorkflow, scheduleId: 'id' };
const ofTrigger = { ...inWorkflow, triggerId: 'id' };

export const MUTATIONS: Record<string, MutationSettings> = {
  updateMe: { operation: 'me_update', wrap: 'patch', dataAs: 'me' },

  createWorkspace: { operation: 'workspaces_create', wrap: 'workspace', returns: 'workspaces' },
  updateWorkspace: { operation: 'workspaces_update', wrap: 'patch', returns: 'workspaces' },
  deleteWorkspace: { operation: 'workspaces_delete', removes: 'workspaces' },

  updateMembership: { operation: 'members_update', wrap: 'patch', returns: 'memberships' },
  deleteMembership: { operation: 'members_remove', removes: 'memberships' },

  createInvitation: {
    operation: 'invitations_create',
    wrap: 'invitation',
    returns: 'invitations',
    shows: ['token', 'invite_link'],
  },
  deleteInvitation: { operation: 'invitations_delete', removes: 'invitations' },

  createApiKey: {
    operation: 'api_keys_create',
    wrap: 'apiKey',
    returns: 'api_keys',
    shows: ['key'],
  },
  updateApiKey: { operation: 'api_keys_update', wrap: 'patch', returns: 'api_keys' },
  rotateApiKey: { operation: 'api_keys_rotate', returns: 'api_keys', shows: ['key'] },
  revokeApiKey: { operation: 'api_keys_revoke', returns: 'api_keys' },

  createConversation: {
    operation: 'conversations_create',
    wrap: 'conversation',
    returns: 'conversations',
  },
  updateConversation: {
    operation: 'conversations_update',
    wrap: 'patch',
    returns: 'conversations',
  },
  deleteConversation: {
    operation: 'conversations_delete',
    removes: 'conversations',
    shows: ['deleted', 'left'],
  },
  addConversationMember: {
    operation: 'conversation_members_add',
    rename: { ...inConversation, member_id: 'userId' },
    returns: 'conversation_members',
  },
  removeConversationMember: {
    operation: 'conversation_members_remove',
    rename: { ...inConversation, memberId: 'userId' },
    removes: 'conversation_members',
  },
  createMessage: {
    operation: 'messages_create',
    wrap: 'message',
    rename: { channel_id: 'conversationId' },
    returns: 'messages',
  },
  markMessagesRead: {
    operation: 'read_receipts_create',
    rename: inConversation,
    shows: ['marked_read'],
  },
  updateMessage: { operation: 'messages_update', wrap: 'patch', returns: 'messages' },
  deleteMessage: { operation: 'messages_delete', removes: 'messages' },

  createChannel: { operation: 'channels_create', wrap: 'channel', returns: 'conversations' },
  updateChannel: { operation: 'channels_update', wrap: 'patch', returns: 'conversations' },
  deleteChannel: { operation: 'channels_delete', removes: 'conversations' },

  createArtifact: { operation: 'artifacts_create', wrap: 'artifact', returns: 'artifacts' },
  updateArtifact: { operation: 'artifacts_update', wrap: 'patch', returns: 'artifacts' },
  deleteArtifact: { operation: 'artifacts_delete', removes: 'artifacts' },

  createWorkflow: { operation: 'workflows_create', wrap: 'workflow', returns: 'workflows' },
  updateWorkflow: { operation: 'workflows_update', wrap: 'patch', returns: 'workflows' },
  deleteWorkflow: { operation: 'workflows_delete', removes: 'workflows' },
  publishWorkflow: { operation: 'workflows_publish', returns: 'workflows' },
  rollBackWorkflow: { operation: 'workflows_rollback', returns: 'workflows' },
  executeWorkflow: { operation: 'workflows_execute', rename: inWorkflow, returns: 'workflow_runs' },
  terminateWorkflowRun: {
    operation: 'workflow_runs_terminate',
    rename: ofRun,
    returns: 'workflow_runs',
  },
  retryWorkflowRun: { operation: 'workflow_runs_retry', rename: ofRun, returns: 'workflow_runs' },
  approve: { operation: 'approvals_approve', returns: 'approvals' },
  reject: { operation: 'approvals_reject', returns: 'approvals' },
  createWorkflowSchedule: {
    operation: 'workflow_schedules_create',
    wrap: 'schedule',
    rename: inWorkflow,
    returns: 'workflow_schedules',
  },
  updateWorkflowSchedule: {
    operation: 'workflow_schedules_update',
    wrap: 'patch',
    rename: ofSchedule,
    returns: 'workflow_schedules',
  },
  deleteWorkflowSchedule: {
    operation: 'workflow_schedules_delete',
    rename: ofSchedule,
    removes: 'workflow_schedules',
  },
  createWorkflowTrigger: {
    operation: 'workflow_triggers_create',
    wrap: 'trigger',
    rename: inWorkflow,
    returns: 'workflow_triggers',
    shows: ['url'],
  },
  updateWorkflowTrigger: {
    operation: 'workflow_triggers_update',
    wrap: 'patch',
    rename: ofTrigger,
    returns: 'workflow_triggers',
  },
  deleteWorkflowTrigger: {
    operation: 'workflow_triggers_delete',
    rename: ofTrigger,
    removes: 'workflow_triggers',
  },

  createPlatformIntegration: {
    operation: 'platform_integrations_create',
    wrap: 'integration',
    returns: 'platform_integrations',
  },
  updatePlatformIntegration: {
    operation: 'platform_integrations_update',
    wrap: 'patch',
    returns: 'platform_integrations',
  },
  deletePlatformIntegration: {
    operation: 'platform_integrations_delete',
    removes: 'platform_integrations',
  },
  testPlatformIntegration: {
    operation: 'platform_integrations_test',
    returns: 'platform_integrations',
    shows: ['success', 'error'],
  },
  createPlatformKey: {
    operation: 'platform_integrations_create_key',
    returns: 'platform_integrations',
    shows: ['api_key'],
  },
  revokePlatformKey: {
    operation: 'platform_integrations_revoke_key',
    returns: 'platform_integrations',
  },
  rotatePlatformSecret: {
    operation: 'platform_integrations_rotate_secret',
    returns: 'platform_integrations',
    shows: ['webhook_secret'],
  },
  syncPlatformChannels: {
    operation: 'platform_channels_sync',
    returns: 'platform_integrations',
    shows: ['channelCount'],
  },
  updatePlatformChannel: {
    operation: 'platform_channels_update',
    wrap: 'patch',
    rename: { channelId: 'id' },
    returns: 'platform_channels',
  },

  createWebhook: {
    operation: 'webhooks_create',
    wrap: 'webhook',
    returns: 'webhooks',
    shows: ['secret'],
  },
  updateWebhook: { operation: 'webhooks_update', wrap: 'patch', returns: 'webhooks' },
  deleteWebhook: { operation: 'webhooks_delete', removes: 'webhooks' },
  rotateWebhookSecret: {
    operation: 'webhooks_rotate_secret',
    returns: 'webhooks',
    shows: ['secret'],
  },
  testWebhook: {
    operation: 'webhooks_test',
    rename: { id: 'webhookId' },
    returns: 'webhook_deliveries',
  },
  retryWebhookDelivery: {
    operation: 'webhook_deliveries_retry',
    rename: { id: 'webhookId', deliveryId: 'id' },
    returns: 'webhook_deliveries',
  },

  createWorkspaceSecret: {
    operation: 'workspace_secrets_create',
    rename: { id: 'workspaceId' },
    returns: 'secrets',
  },
  createWorkflowSecret: {
    operation: 'workflow_secrets_create',
    rename: { id: 'workflowId' },
    returns: 'secrets',
  },
  deleteWorkspaceSecret: {
    operation: 'workspace_secrets_delete',
    rename: { id: 'workspaceId', secret: 'id' },
    removes: 'secrets',
  },
  deleteWorkflowSecret: {
    operation: 'workflow_secrets_delete',
    rename: { id: 'workflowId', secret: 'id' },
    removes: 'secrets',
  },

  runAction: { operation: 'actions_run', dataAs: 'outcome' },
  evaluateAction: { operation: 'actions_evaluate', dataAs: 'verdict' },
  createActionPolicy: {
    operation: 'action_policies_create',
    wrap: 'actionPolicy',
    returns: 'action_policies',
    shows: ['warnings'],
  },
  updateActionPolicy: {
    operation: 'action_policies_update',
    wrap: 'patch',
    returns: 'action_policies',
    shows: ['warnings'],
  },
  deleteActionPolicy: { operation: 'action_policies_delete', removes: 'action_policies' },
  createTool: { operation: 'tools_create', wrap: 'tool', returns: 'tools' },
  updateTool: { operation: 'tools_update', wrap: 'patch', returns: 'tools' },
  deleteTool: { operation: 'tools_delete', removes: 'tools' },
  createMcpServer: { operation: 'mcps_create', wrap: 'mcpServer', returns: 'mcp_servers' },
  updateMcpServer: { operation: 'mcps_update', wrap: 'patch', returns: 'mcp_servers' },
  refreshMcpServer: { operation: 'mcps_refresh', returns: 'mcp_servers' },
  deleteMcpServer: { operation: 'mcps_delete', removes: 'mcp_servers' },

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

  createModel: { operation: 'models_create', wrap: 'model', returns: 'models' },
  updateModel: { operation: 'models_update', wrap: 'patch', returns: 'models' },
  deleteModel: { operation: 'models_delete', removes: 'models' },
  verifyModel: { operation: 'models_verify', dataAs: 'verification' },
  setTokenBudget: { operation: 'usage_set_budget', dataAs: 'budget' },

  createKnowledgeBase: {
    operation: 'knowledge_bases_create',
    wrap: 'knowledgeBase',
    returns: 'knowledge_bases',
  },
  updateKnowledgeBase: {
    operation: 'knowledge_bases_update',
    wrap: 'patch',
    returns: 'knowledge_bases',
  },
  deleteKnowledgeBase: { operation: 'knowledge_bases_delete', removes: 'knowledge_bases' },
  uploadKnowledge: { operation: 'knowledge_upload', returns: 'knowledge_files' },
  deleteKnowledgeFile: {
    operation: 'knowledge_files_delete',
    rename: { id: 'knowledgeBaseId', fileId: 'id' },
    removes: 'knowledge_files',
  },
  searchKnowledge: { operation: 'knowledge_search', dataAs: 'knowledgeResults' },
  searchKnowledgeBase: { operation: 'knowledge_bases_query', dataAs: 'knowledgeResults' },
};

/** Operations that take no input and whose `data` is no table's row. */
export const QUERIES: Record<string, string> = { me: 'me_get' };
