// For clients that start a command: MCP on standard input and output, passed on to a server's /mcp.
import { once } from 'node:events';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { packageName, version } from '../../core/package.ts';
import { newMcpServer } from './identity.ts';

// Longer than the server lets any operation take.
const LONGEST_CALL_MS = 15 * 60_000;

export async function connectTo(url: URL, key: string): Promise<Client> {
  const client = new Client({ name: packageName, version });
  const requestInit = { headers: { authorization: `Bearer ${key}` } };
  await client.connect(new StreamableHTTPClientTransport(url, { requestInit }));
  return client;
}

/** Resolves when standard input ends. */
export async function relayStdio(client: Client): Promise<void> {
  const stdio = serveStdio(() => {
    const mcp = newMcpServer();
    mcp.server.setRequestHandler('tools/list', () => client.request({ method: 'tools/list' }));
    mcp.server.setRequestHandler('tools/call', ({ params }, { mcpReq: { signal } }) =>
      client.request(
        { method: 'tools/call', params: { name: params.name, arguments: params.arguments } },
        { signal, timeout: LONGEST_CALL_MS },
      ),
    );
    return mcp;
  });
  await once(process.stdin, 'end');
  await stdio.close();
}
