import { McpServer } from '@modelcontextprotocol/server';
import { packageName, version } from '../../core/package.ts';

const instructions = `These tools are the LVNG API, acting as the caller within one customer: \
conversations, workflows, agents, knowledge and their settings. Only those that the credential allows \
are listed. Find ids with the _list tools. Lists take limit and offset. A failure gives a code, and a \
message that names the field to correct. Approvals and confirmations are decided by a person, \
not by a tool.`;

/** Its tools differ from caller to caller, so the handlers are set on its low-level `server`. */
export function newMcpServer(): McpServer {
  const mcp = new McpServer({ name: packageName, version }, { instructions });
  mcp.server.registerCapabilities({ tools: {} });
  return mcp;
}
