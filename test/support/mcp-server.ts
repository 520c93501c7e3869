// Real MCP servers on loopback, by the official libraries of both generations.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http, { type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { McpServer as OlderServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { createMcpHandler, McpServer } from '@modelcontextprotocol/server';
import { afterAll, onTestFinished } from 'vitest';
import { z } from 'zod';

export const MCP_FLAVOURS = ['2026', '2025', 'sse'] as const;
type Flavour = (typeof MCP_FLAVOURS)[number];

export const saying = (text: string) => ({ content: [{ type: 'text', text }] });

async function start(flavour: Flavour) {
  const calls: { name: string; args: object }[] = [];
  const headers: IncomingHttpHeaders[] = [];
  const sessions = new Map();
  /** A test may add to these, or replace one. */
  const tools: Record<
    string,
    { shape?: z.ZodRawShape; annotations?: object; run: (args) => unknown }
  > = {
    'orders.Lookup': {
      shape: { number: z.int() },
      annotations: { readOnlyHint: true },
      run: ({ number }) => ({
        ...saying(`Order ${number} has shipped`),
        structuredContent: { number },
      }),
    },
  };

  function withTools(mcp) {
    for (const [name, { shape = {}, annotations }] of Object.entries(tools)) {
      const settings = { description: `Does ${name}`, inputSchema: z.object(shape), annotations };
      mcp.registerTool(
        name,
        settings,
        (args) => (calls.push({ name, args }), tools[name].run(args)),
      );
    }
    return mcp;
  }
  const info = { name: 'shop', version: '1' };
  const connected = async (transport) => (
    await withTools(new OlderServer(info)).connect(transport),
    transport
  );
  const modern = createMcpHandler(() => withTools(new McpServer(info)), { legacy: 'reject' });

  const handlers: Record<Flavour, http.RequestListener> = {
    async 2026(request, response) {
      const { method, url } = request;
      const body = method === 'POST' ? await buffer(request) : undefined;
      const answer = await modern.fetch(
        new Request(`http://127.0.0.1${url}`, {
          method,
          body,
          headers: request.headers as HeadersInit,
        }),
      );
      response.writeHead(answer.status, [...answer.headers].flat()).end(await answer.text());
    },
    async 2025(request, response) {
      const transport =
        sessions.get(request.headers['mcp-session-id']) ??
        (await connected(
          new StreamableHTTPServerTransport({
            sessionIdGenerator: randomUUID,
            onsessioninitialized: (id) => void sessions.set(id, transport),
            onsessionclosed: (id) => void sessions.delete(id),
          }),
        ));
      await transport.handleRequest(request, response);
    },
    async sse(request, response) {
      const id = new URL(request.url, 'http://127.0.0.1').searchParams.get('sessionId');
      if (id) return sessions.get(id).handlePostMessage(request, response);
      const transport = new SSEServerTransport('/messages', response);
      sessions.set(transport.sessionId, transport);
      response.on('close', () => sessions.delete(transport.sessionId));
      await connected(transport);
    },
  };
  const listener = http
    .createServer(
      (request, response) => (headers.push(request.headers), handlers[flavour](request, response)),
    )
    .listen(0, '127.0.0.1');
  await once(listener, 'listening');
  return {
    url: `http://127.0.0.1:${(listener.address() as AddressInfo).port}/mcp`,
    type: flavour === 'sse' ? 'sse' : 'http',
    tools,
    calls,
    headers,
    sessions,
    close: () => listener.close().closeAllConnections(),
  };
}

let ofWorker: ReturnType<typeof start> | undefined;

/** One for all the files that this process runs, so it must stay as it is. */
export const mcpServerForWorker = () => (ofWorker ??= start('2026'));

/** Until the file's tests are done. Call it at the top. */
export async function mcpServerForFile(flavour: Flavour = '2026') {
  const remote = await start(flavour);
  afterAll(remote.close);
  return remote;
}

export async function mcpServerForTest(flavour: Flavour = '2026') {
  const remote = await start(flavour);
  onTestFinished(remote.close);
  return remote;
}
