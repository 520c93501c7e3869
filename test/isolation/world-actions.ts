import type { Client } from '../support/client.ts';
import { mcpServerForFile } from '../support/mcp-server.ts';

const remote = await mcpServerForFile();

type Ids = Record<'workspaces' | 'workflows' | 'conversations', string>;

/** Secrets, a tool, an MCP server, a policy that matches nothing, and a call that posted in a private conversation. */
export async function buildActions(owner: Client, ids: Ids, marker: string, privateMarker: string) {
  const [secret, workflowSecret, policy, tool, mcp] = await Promise.all([
    owner.create(`/workspaces/${ids.workspaces}/secrets`, { name: 'KEY', value: 'of a workspace' }),
    owner.create(`/workflows/${ids.workflows}/secrets`, { name: 'KEY', value: 'of a workflow' }),
    owner.create('/action-policies', { action: marker, decision: 'block' }),
    owner.create('/tools', { name: marker, url: owner.url }),
    owner.create('/mcps', { name: marker, config: { url: remote.url } }),
    owner.create('/actions/run', {
      action: 'conversation.post_message',
      args: { conversation_id: ids.conversations, message: privateMarker },
      workspace_id: ids.workspaces,
    }),
  ]);
  const [call] = await owner.read('/actions/runs');
  return {
    secrets: secret.id,
    workflow_secrets: workflowSecret.id,
    action_policies: policy.id,
    tools: tool.id,
    mcp_servers: mcp.id,
    action_runs: call.id,
  };
}
