import type { GuardedOperation } from '../../server/core/operations/define.ts';
import { isPublic } from '../../server/core/operations/route.ts';
import { registry } from '../../server/modules.ts';
import type { Client } from '../support/client.ts';
import { bearer, newKey, newUser } from '../support/people.ts';
import type { Tenant } from './world.ts';

export interface Sample {
  path: string;
  body?: Record<string, unknown>;
}

export const guardedOperations = registry.operations.filter(
  (operation) => !isPublic(operation),
) as GuardedOperation[];

/** The table whose id follows a path's segment, where it is not named like the segment. */
const TABLE_OF_SEGMENT = {
  members: 'users',
  deliveries: 'webhook_deliveries',
  files: 'knowledge_files',
  mcps: 'mcp_servers',
  runs: 'workflow_runs',
  schedules: 'workflow_schedules',
  triggers: 'workflow_triggers',
  sessions: 'agent_sessions',
  tasks: 'agent_tasks',
  memories: 'agent_memories',
};

/** The same, where the segment means another table in one operation's path. */
const TABLE_IN_OPERATION = {
  'platform_channels_update channels': 'platform_channels',
  'session_messages_create sessions': 'escalated_sessions',
  'sessions_resume sessions': 'escalated_sessions',
  'action_runs_get runs': 'action_runs',
  'workflow_secrets_delete secrets': 'workflow_secrets',
};

const postInChannel = ({ ids }: Tenant) => ({
  action: 'conversation.post_message',
  args: { conversation_id: ids.channels, message: 'New' },
  workspace_id: ids.workspaces,
});

const NEEDS_AN_ENDED_RUN = /_(retry|events)$/;

/** A body that works, with every id that the operation takes. One that needs none needs no entry. */
const BODIES: Record<string, (tenant: Tenant) => Sample['body']> = {
  me_update: ({ ids }) => ({ display_name: 'Changed', default_customer_id: ids.customers }),
  config_import: () => ({ yaml: 'agents: [{name: Imported}]' }),
  customers_erase: () => ({ confirm: 'erase everything' }),
  auth_signed_url: () => ({ path: '/api/v2/me' }),
  devices_create: () => ({ name: 'New' }),
  workspaces_create: () => ({ name: 'New' }),
  workspaces_update: () => ({ name: 'Changed' }),
  members_update: () => ({ role: 'admin' }),
  api_keys_create: ({ ids }) => ({
    name: 'New',
    workspace_id: ids.workspaces,
    allowed_agent_ids: [ids.agents],
  }),
  api_keys_update: ({ ids }) => ({ name: 'Changed', workspace_id: ids.workspaces }),
  conversations_create: ({ ids }) => ({
    conversation_type: 'group',
    member_ids: [ids.users],
    parent_message_id: ids.messages,
  }),
  conversations_update: () => ({ name: 'Changed' }),
  conversation_messages_send: ({ ids }) => ({ content: 'New', parent_message_id: ids.messages }),
  conversation_members_add: ({ ids }) => ({ member_id: ids.users }),
  channels_create: ({ ids }) => ({
    name: 'New',
    workspace_id: ids.workspaces,
    member_ids: [ids.users],
  }),
  channels_update: () => ({ name: 'Changed' }),
  messages_create: ({ ids }) => ({ channel_id: ids.channels, content: 'New' }),
  messages_update: () => ({ content: 'Changed' }),
  artifacts_create: ({ ids }) => ({
    title: 'New',
    content: '',
    type: 'note',
    workspace_id: ids.workspaces,
  }),
  artifacts_update: ({ ids }) => ({ title: 'Changed', workspace_id: ids.workspaces }),
  webhooks_create: ({ owner }) => ({ url: owner.url, events: ['knowledge.indexed'] }),
  webhooks_update: () => ({ description: 'Changed' }),
  workflows_create: ({ ids }) => ({
    name: 'New',
    definition: { nodes: [] },
    workspace_id: ids.workspaces,
  }),
  workflows_update: () => ({ description: 'Changed' }),
  workflows_parse: ({ ids }) => ({ instruction: 'Say hello', workspace_id: ids.workspaces }),
  workflows_rollback: () => ({ revision: 1 }),
  workflow_schedules_create: () => ({ cron_expression: '0 0 29 2 *', enabled: false }),
  workflow_triggers_create: () => ({ type: 'webhook' }),
  platform_integrations_create: ({ ids }) => ({
    workspace_id: ids.workspaces,
    platform: 'discord',
  }),
  platform_integrations_update: () => ({ enabled: false, config: { bot_token: 'changed' } }),
  platform_channels_update: ({ ids }) => ({ lvng_conversation_id: ids.channels }),
  workspace_secrets_create: () => ({ name: 'NEW', value: 'new' }),
  workflow_secrets_create: () => ({ name: 'NEW', value: 'new' }),
  actions_run: postInChannel,
  actions_evaluate: ({ ids }) => ({ action: 'http.request', workspace_id: ids.workspaces }),
  action_policies_create: () => ({ action: 'none', decision: 'block' }),
  action_policies_update: () => ({ name: 'Changed' }),
  tools_create: ({ owner }) => ({ name: `new-${crypto.randomUUID()}`, url: owner.url }),
  mcps_create: ({ owner }) => ({ name: `new-${crypto.randomUUID()}`, config: { url: owner.url } }),
  mcps_update: () => ({ description: 'Changed' }),
  tools_update: () => ({ description: 'Changed' }),
  models_create: ({ owner }) => ({
    name: `new-${crypto.randomUUID()}`,
    provider: 'ollama',
    model: 'new',
    base_url: owner.url,
  }),
  models_update: () => ({ model: 'changed' }),
  knowledge_bases_create: ({ ids }) => ({
    name: `new-${crypto.randomUUID()}`,
    workspace_id: ids.workspaces,
  }),
  knowledge_bases_update: ({ ids }) => ({ description: 'Changed', workspace_id: ids.workspaces }),
  knowledge_bases_query: () => ({ query: 'sample marker' }),
  knowledge_files_upload: () => ({ name: 'new.md', content: 'New' }),
  knowledge_upload: ({ ids }) => ({ title: 'New', content: 'New', workspace_id: ids.workspaces }),
  knowledge_search: ({ ids }) => ({ query: 'sample marker', workspace_id: ids.workspaces }),
  usage_set_budget: () => ({ daily_tokens: 2_000_000 }),
  agents_create: ({ ids }) => ({ name: 'New', workspace_id: ids.workspaces }),
  agents_update: ({ ids }) => ({ name: 'Changed', workspace_id: ids.workspaces }),
  agents_message: () => ({ message: 'New' }),
  agents_ag_ui: () => ({ messages: [{ role: 'user', content: 'New' }] }),
  chat_send: ({ ids }) => ({ message: 'New', personality: ids.agents }),
  chat_stream: ({ ids }) => ({ message: 'New', personality: ids.agents }),
  sessions_respond: () => ({ call_id: 'call_1', answers: ['reject'] }),
  session_messages_create: () => ({ content: 'New' }),
  tasks_create: ({ ids }) => ({ agent: ids.agents, title: 'New' }),
  end_users_create: () => ({ external_id: 'new' }),
  end_users_update: () => ({ name: 'Changed' }),
  read_receipts_create: ({ ids }) => ({ message_ids: [ids.messages] }),
};

const QUERIES: Record<string, (tenant: Tenant) => string> = {
  actions_list: ({ ids }) => `workspace_id=${ids.workspaces}`,
  messages_list: ({ ids }) => `channel_id=${ids.channels}`,
};

/** A call of the operation on the tenant's rows. It throws for a path whose row the world lacks. */
export function sampleOf(operation: GuardedOperation, tenant: Tenant): Sample {
  const path = operation.path.replace(/([\w-]+)\/:\w+/g, (_, segment: string) => {
    if (segment === 'revisions') return 'revisions/1';
    if (segment === 'runs' && NEEDS_AN_ENDED_RUN.test(operation.name))
      return `runs/${tenant.failedRunId}`;
    const table = TABLE_IN_OPERATION[`${operation.name} ${segment}`] ?? TABLE_OF_SEGMENT[segment];
    const id = tenant.ids[table ?? segment.replaceAll('-', '_')];
    if (!id) throw new Error(`The world has no sample row for ${segment} in ${operation.path}`);
    return `${segment}/${id}`;
  });
  const query = QUERIES[operation.name]?.(tenant);
  return { path: `~${path}${query ? `?${query}` : ''}`, body: BODIES[operation.name]?.(tenant) };
}

export const call = (caller: Client, operation: GuardedOperation, { path, body }: Sample) =>
  caller.send(operation.method, path, body);

/** The call as someone who may make it. */
export async function callRightfully(operation: GuardedOperation, tenant: Tenant) {
  if (operation.name === 'auth_token') return (await newKey(tenant.owner)).post('/auth/token');
  if (operation.name === 'devices_heartbeat') {
    const { token } = await tenant.owner.create('/devices', { name: 'New' });
    return bearer(tenant.owner, token)
      .with({ 'x-device-fingerprint': 'one' })
      .post('/devices/heartbeat');
  }
  if (operation.name !== 'invitations_accept')
    return call(tenant.owner, operation, sampleOf(operation, tenant));
  const invited = await newUser(tenant.owner, { email: tenant.invitation.email });
  return invited.post(`/invitations/${tenant.invitation.token}/accept`);
}
