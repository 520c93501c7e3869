import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const history: Access = { scope: 'actions:read', adminsOnly: true, inWorkspace: true };

export const graphql: Module['graphql'] = {
  tables: {
    action_policies: { access: { scope: 'actions:read' } },
    tools: { access: { scope: 'actions:read' } },
    mcp_servers: { access: { scope: 'actions:read' } },
    mcp_tools: { access: { scope: 'actions:read' }, order: 'NAME_ASC', isNested: true },
    action_runs: { access: history, hide: ['private_to'] },
    action_payloads: { access: history, isHidden: true },
  },
  mutations: {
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
  },
};
