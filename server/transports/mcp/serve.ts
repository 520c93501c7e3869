// Answers one MCP message, in the 2025 or the 2026 revisions, with no state between two.
import {
  createMcpHandler,
  ProtocolError,
  ProtocolErrorCode,
  type CallToolResult,
  type McpServer,
} from '@modelcontextprotocol/server';
import type { Caller } from '../../core/credentials/caller.ts';
import { asApiError } from '../../core/errors.ts';
import { describeError } from '../../core/http/respond.ts';
import type { RequestInfo } from '../../core/http/request-info.ts';
import { isJsonObject } from '../../core/json.ts';
import { isAuthorized } from '../../core/operations/access.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { perform } from '../../core/operations/perform.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { newMcpServer } from './identity.ts';
import { toolsOf, type Tool } from './tools.ts';

export interface Sender {
  services: Runtime;
  requestInfo: RequestInfo;
  caller: Caller;
}

function resultOf(body: unknown, isError: boolean): CallToolResult {
  if (typeof body === 'string') return { content: [{ type: 'text', text: body }], isError };
  const text = JSON.stringify(body);
  const content: unknown = JSON.parse(text);
  return {
    content: [{ type: 'text', text }],
    // An app's operation may answer with a list, a number or null, which a client refuses here.
    ...(isJsonObject(content) && { structuredContent: content }),
    isError,
  };
}

/** A refusal is a result, not a protocol error, so that the model reads it and can do better. */
async function callTool(
  { services, requestInfo, caller }: Sender,
  { operation, inputOf }: Tool,
  args: JsonObject,
): Promise<CallToolResult> {
  try {
    await services.limits.chargeChanges(requestInfo, caller, 'mcp', [operation.limit ?? 'general']);
    const reply = await perform(services, operation, {
      caller,
      headers: requestInfo.headers,
      readInput: () => inputOf(args),
    });
    return resultOf(reply.body, false);
  } catch (thrown) {
    requestInfo.error = asApiError(thrown);
    return resultOf(describeError(requestInfo.error, requestInfo.requestId), true);
  }
}

function serverFor(sender: Sender, onChange: () => void): McpServer {
  const tools = toolsOf(sender.services.registry.operations);
  const mcp = newMcpServer();
  mcp.server.setRequestHandler('tools/list', () => ({
    tools: [...tools.values()]
      .filter(({ operation: { access, method } }) =>
        isAuthorized(sender.caller, access, { writes: method !== 'GET' }),
      )
      .map(({ listing }) => listing),
  }));
  mcp.server.setRequestHandler('tools/call', ({ params }) => {
    const tool = tools.get(params.name);
    if (!tool) throw new ProtocolError(ProtocolErrorCode.InvalidParams, 'There is no such tool');
    if (tool.operation.method !== 'GET') onChange();
    return callTool(sender, tool, params.arguments ?? {});
  });
  return mcp;
}

export async function serveMessage(
  sender: Sender,
  request: Request,
  message: unknown,
): Promise<{ response: Response; text: string; hasChanged: boolean }> {
  let hasChanged = false;
  // The tools change only with a release, so there is nothing to subscribe to.
  const handler = createMcpHandler(() => serverFor(sender, () => (hasChanged = true)), {
    maxSubscriptions: 0,
  });
  try {
    const response = await handler.fetch(request, { parsedBody: message });
    const text = await response.text();
    return { response, text, hasChanged };
  } finally {
    await handler.close();
  }
}
