import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { onTestFinished } from 'vitest';
import type { Client as Caller } from './client.ts';

export const CLIENT_INFO = { name: 'test', version: '1.0.0' };
export const IN_2026 = { versionNegotiation: { mode: { pin: '2026-07-28' } } } as const;

/** The official client, speaking the 2026 revision. */
export async function connectMcp({ url, headers }: Caller, onFinished = onTestFinished) {
  const client = new Client(CLIENT_INFO, IN_2026);
  onFinished(() => client.close());
  await client.connect(
    new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit: { headers } }),
  );
  return client;
}

/** The REST answer that a tool's result holds. */
export async function callTool(client, name: string, args: object = {}) {
  const { content, structuredContent, isError } = await client.callTool({ name, arguments: args });
  return { isError, ...(structuredContent ? JSON.parse(content[0].text) : content[0]) };
}

export const toolNames = async (client) => (await client.listTools()).tools.map(({ name }) => name);
