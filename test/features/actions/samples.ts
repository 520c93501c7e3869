import { defineSamples } from '../../isolation/define-samples.ts';
import { mcpServerForWorker } from '../../support/mcp-server.ts';

export default defineSamples({
  needs: ['conversations'],
  /** A tool, an MCP server, a policy that matches nothing, and a call that posted in a private conversation. */
  async seed({ owner, marker, privateMarker, ids }) {
    const remote = await mcpServerForWorker();
    const [policy, tool, mcp] = await Promise.all([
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
      ids: {
        action_policies: policy.id,
        tools: tool.id,
        mcp_servers: mcp.id,
        action_runs: call.id,
      },
    };
  },
  path: ({ ids }) => ({ mcps: ids.mcp_servers }),
  operations: {
    actions_list: {
      takes: 'actions:read',
      confinedTo: ['workspace'],
      query: ({ ids }) => `workspace_id=${ids.workspaces}`,
    },
    actions_evaluate: {
      takes: 'actions:execute',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ action: 'http.request', workspace_id: ids.workspaces }),
    },
    actions_run: {
      takes: 'actions:execute',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        action: 'conversation.post_message',
        args: { conversation_id: ids.channels, message: 'New' },
        workspace_id: ids.workspaces,
      }),
    },
    action_runs_get: {
      takes: 'actions:read',
      adminsOnly: true,
      confinedTo: ['workspace'],
      path: ({ ids }) => ({ runs: ids.action_runs }),
    },
    action_runs_list: { takes: 'actions:read', adminsOnly: true, confinedTo: ['workspace'] },
    action_policies_create: { takes: 'admin', body: () => ({ action: 'none', decision: 'block' }) },
    action_policies_delete: { takes: 'admin' },
    action_policies_get: { takes: 'actions:read' },
    action_policies_list: { takes: 'actions:read' },
    action_policies_update: { takes: 'admin', body: () => ({ name: 'Changed' }) },
    tools_create: {
      takes: 'admin',
      body: ({ owner }) => ({ name: `new-${crypto.randomUUID()}`, url: owner.url }),
    },
    tools_delete: { takes: 'admin' },
    tools_get: { takes: 'actions:read' },
    tools_list: { takes: 'actions:read' },
    tools_update: { takes: 'admin', body: () => ({ description: 'Changed' }) },
    mcps_create: {
      takes: 'admin',
      body: ({ owner }) => ({ name: `new-${crypto.randomUUID()}`, config: { url: owner.url } }),
    },
    mcps_delete: { takes: 'admin' },
    mcps_get: { takes: 'actions:read' },
    mcps_list: { takes: 'actions:read' },
    mcps_refresh: { takes: 'admin' },
    mcps_update: { takes: 'admin', body: () => ({ description: 'Changed' }) },
  },
});
