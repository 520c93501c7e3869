import { randomUUID } from 'node:crypto';
import { afterAll } from 'vitest';
import { platformsForFile } from '../features/integrations/doubles.ts';
import type { Client } from '../support/client.ts';
import { PROGRAMS } from '../support/installed.ts';
import { newColleague, newConversation, newKey, newOwner } from '../support/people.ts';
import { modelDoubleForFile } from '../support/models.ts';
import { startPgBouncer } from '../support/programs.ts';
import { serverForFile, type TestServer } from '../support/server.ts';
import { buildActions } from './world-actions.ts';
import { buildAgents } from './world-agents.ts';
import { buildKnowledge } from './world-knowledge.ts';
import { buildModels } from './world-models.ts';
import { buildWorkflow } from './world-workflow.ts';
import { rowsOf, tenantTables } from './tables.ts';

export type Tenant = Awaited<ReturnType<typeof buildTenant>>;
export type World = Awaited<ReturnType<typeof buildWorld>>;

/** Every sample model answers from here. */
const modelDouble = await modelDoubleForFile();
modelDouble.onMessage(/.*/s, { content: 'Hello' });

const botTokens = new WeakMap<TestServer, string>();

/** A server on which every operation's sample works, also one that calls a platform. */
export async function serverForSamples() {
  const platforms = await platformsForFile();
  const server = await serverForFile(platforms.settings);
  botTokens.set(server, platforms.newBot().secret);
  return Object.assign(server, { settings: platforms.settings });
}

/**
 * Starts a second server on the database, whose requests and jobs go through the real PgBouncer.
 * The function that it gives has each of the callers once on either server.
 */
export async function directAndPooled(server: TestServer & { settings?: object }) {
  if (!PROGRAMS.pgbouncer) return (...callers: Client[]) => callers;
  const { url } = await startPgBouncer(server.database, {}, afterAll);
  const pooled = await serverForFile(
    { ...server.settings, DATABASE_POOLER_URL: url },
    server.database,
  );
  return (...callers: Client[]) => callers.flatMap((caller) => [caller, caller.on(pooled)]);
}

/** A customer with a row in every table, made through the API. A new table's sample row goes here. */
export async function buildTenant(server: TestServer) {
  const marker = `marker-${randomUUID().slice(0, 8)}`;
  const privateMarker = `${marker}-private`;
  const owner = await newOwner(server);
  const partner = await newColleague(owner);
  const outsider = await newColleague(owner, 'admin');
  await owner.ok('PATCH', '/me', { display_name: marker });

  const workspace = await owner
    .with({ 'idempotency-key': 'one' })
    .create('/workspaces', { name: marker });
  const invitation = await owner.create('/invitations', { email: `${marker}@example.com` });
  const key = await newKey(owner, { name: marker, workspace_id: workspace.id });
  await key.read('/me');
  // Reading a key saves its counted use.
  await owner.read(`/api-keys/${key.id}`);

  const conversation = await newConversation(owner, [partner], { name: privateMarker });
  const messages = `/conversations/${conversation.id}/messages`;
  const message = await owner.create(messages, { content: privateMarker });
  await partner.create(messages, { content: privateMarker, parent_message_id: message.id });
  await partner.create(`/conversations/${conversation.id}/read-receipts`, {
    message_ids: [message.id],
  });
  const direct = await newConversation(owner, [partner], {
    conversation_type: 'direct',
    parent_message_id: message.id,
  });
  const channel = await owner.create('/channels', {
    name: privateMarker,
    channel_type: 'private',
    workspace_id: workspace.id,
  });
  const channelMessage = await owner.create('/messages', {
    channel_id: channel.id,
    content: privateMarker,
  });
  const artifact = await owner.create('/artifacts', {
    title: marker,
    content: marker,
    type: 'note',
    workspace_id: workspace.id,
  });

  const knowledgeIds = await buildKnowledge(server, owner, workspace.id, marker);

  // Nothing after this makes that event, and a test delivery comes back to the server itself.
  // The delivery is put in as one that has ended.
  const webhook = await owner.create('/developer/webhooks', {
    url: `${server.url}/${marker}`,
    events: ['knowledge.indexed'],
  });
  const [delivery] = await server.database.query(
    `insert into lvng.webhook_deliveries
       (customer_id, webhook_id, event_id, event, stream_id, event_number, actor_id, is_private, status, next_attempt_at)
     select customer_id, $1, id, name, stream_id, number, $2, true, 'failed', null
     from lvng.events where subject_id = $3 returning id`,
    [webhook.id, owner.id, message.id],
  );
  const flow = await buildWorkflow(owner, workspace.id, marker);
  // As if the private conversation's message had triggered it.
  await server.database.query(
    `with run as (update lvng.workflow_runs set private_to = $2, inputs = $3 where id = $1),
       events as (update lvng.events set private_to = $2 where stream_id = $1)
     select`,
    [flow.failedRunId, owner.id, { content: privateMarker }],
  );

  const integration = await owner.create('/platform-integrations', {
    workspace_id: workspace.id,
    platform: 'slack',
    config: { bot_token: botTokens.get(server) ?? marker },
  });
  const [platformChannel] = await server.database.query(
    `with channel as (
       insert into lvng.platform_channels (customer_id, integration_id, platform_channel_id, channel_name)
       values ($1, $2, 'C1', $3) returning id
     ), mapping as (
       insert into lvng_private.platform_mappings (id, customer_id, conversation_id, actor_id) select id, $1, $4, $5 from channel
     ), sent as (
       insert into lvng_private.platform_messages (customer_id, channel_id, platform_message_id, part, message_id, is_inbound)
       select $1, id, '1.1', 1, $6, false from channel
     )
     insert into lvng_private.platform_outbox (customer_id, channel_id, message_id)
     select $1, id, $6 from channel returning channel_id as id`,
    [owner.customerId, integration.id, marker, channel.id, owner.id, channelMessage.id],
  );
  const actionIds = await buildActions(
    owner,
    { workspaces: workspace.id, workflows: flow.ids.workflows, conversations: conversation.id },
    marker,
    privateMarker,
  );
  const modelIds = await buildModels(owner, modelDouble, marker);
  const agentIds = await buildAgents(owner, server.database, {
    workspaceId: workspace.id,
    marker,
    privateMarker,
  });
  const [auditEntry] = await owner.read('/audit-log');

  /** By table, the id of a row in it. */
  const ids = {
    customers: owner.customerId,
    users: partner.id,
    memberships: partner.id,
    workspaces: workspace.id,
    invitations: invitation.id,
    audit_entries: auditEntry.id,
    api_keys: key.id,
    conversations: conversation.id,
    messages: message.id,
    channels: channel.id,
    artifacts: artifact.id,
    ...flow.ids,
    ...actionIds,
    ...modelIds,
    ...knowledgeIds,
    ...agentIds,
    webhooks: webhook.id,
    webhook_deliveries: delivery.id,
    platform_integrations: integration.id,
    platform_channels: platformChannel.id,
  };
  /** What only the members of its private conversations may learn. */
  const privateTraces: string[] = [
    privateMarker,
    conversation.id,
    direct.id,
    message.id,
    channel.id,
    delivery.id,
    flow.failedRunId,
    agentIds.agent_sessions,
    agentIds.agent_tasks,
    agentIds.agent_memories,
  ];
  /** What no other customer may learn. */
  const traces: string[] = [marker, owner.id, outsider.id, ...Object.values(ids), ...privateTraces];
  return {
    owner,
    partner,
    outsider,
    invitation,
    channelMessage,
    failedRunId: flow.failedRunId,
    marker,
    ids,
    traces,
    privateTraces,
  };
}

/** `outsider` is an admin of the victim who is in no conversation. `stranger` owns `other`. */
export async function buildWorld(server: TestServer) {
  const [victim, other] = await Promise.all([buildTenant(server), buildTenant(server)]);
  const tables = await tenantTables(server.database);
  return {
    victim,
    other,
    outsider: victim.outsider,
    stranger: other.owner,
    /** All of the victim's rows, by table. */
    snapshot: () => rowsOf(server.database, tables, victim.ids.customers),
  };
}

export const tracesIn = (text: string, traces: string[]) =>
  traces.filter((trace) => text.includes(trace));
