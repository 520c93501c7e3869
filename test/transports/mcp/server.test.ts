import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { Client as Client2025 } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport as Stdio2025 } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport as Http2025 } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, onTestFinished, test } from 'vitest';
import { registry } from '../../../server/modules.ts';
import { callTool, CLIENT_INFO, connectMcp, IN_2026, toolNames } from '../../support/mcp.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { LVNG_BIN, runLvng } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { transform } from '../../support/workflows.ts';

const server = await serverForFile();
const { owner, member } = await newTeam(server);
const key = await newKey(owner);

const command = {
  command: process.execPath,
  args: [LVNG_BIN, 'mcp'],
  env: { LVNG_API_KEY: key.secret, LVNG_API_URL: `${server.url}/api/v2/` },
};
async function connected(client, transport) {
  onTestFinished(() => client.close());
  await client.connect(transport);
  return client;
}

test.each(
  Object.entries({
    '2026 over HTTP': () => connectMcp(key),
    '2025 over HTTP': () =>
      connected(
        new Client2025(CLIENT_INFO),
        new Http2025(new URL('/mcp', server.url), { requestInit: { headers: key.headers } }),
      ),
    '2026 by `lvng mcp`': () =>
      connected(new Client(CLIENT_INFO, IN_2026), new StdioClientTransport(command)),
    '2025 by `lvng mcp`': () => connected(new Client2025(CLIENT_INFO), new Stdio2025(command)),
  }),
)('a client of %s lists tools, saves a workflow and runs it', async (name, connect) => {
  const client = await connect();
  expect(await toolNames(client)).toContain('workflows_execute');
  const definition = { nodes: [transform('double', { n: 'n * 2' })] };
  const { workflow } = await callTool(client, 'workflows_create', { name, definition });
  const { run } = await callTool(client, 'workflows_execute', {
    id: workflow.id,
    wait: true,
    inputs: { n: 21 },
  });
  expect(run).toMatchObject({ status: 'completed', outputs: { n: 42 } });
  expect(await callTool(client, 'workflows_list', { limit: 1, status: null })).toMatchObject({
    workflows: [{ name }],
  });

  expect(await callTool(client, 'workflows_create', { name: 'no definition' })).toMatchObject({
    isError: true,
    code: 'VALIDATION_ERROR',
    details: [{ field: 'definition' }],
  });
  expect((await callTool(client, 'workflows_get')).message).toBe('id is required');
  await expect(callTool(client, 'workflows_fly')).rejects.toMatchObject({ code: -32602 });
});

test('each tool has a valid schema with every argument once, and reading ones are marked', async () => {
  const { tools } = await (await connectMcp(owner)).listTools();
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  for (const { name, description, inputSchema, annotations } of tools) {
    const { method, path, query, body } = registry.operations.find(
      (operation) => operation.name === name,
    );
    expect(name).toMatch(/^[a-z_]{1,64}$/);
    expect(description.length, name).toBeGreaterThan(10);
    ajv.compile(inputSchema);
    const inBody = Object.keys(body?.shape ?? body?.out?.shape ?? body?.in?.shape ?? {});
    expect(inBody.length > 0, `${name} shows its body`).toBe(Boolean(body));
    const declared = [
      ...(path.match(/(?<=:)\w+/g) ?? []),
      ...Object.keys(query?.shape ?? {}),
      ...inBody,
    ];
    expect(new Set(Object.keys(inputSchema.properties)), name).toEqual(new Set(declared));
    expect(new Set(declared).size, name).toBe(declared.length);
    if (method !== 'POST') expect(annotations.readOnlyHint, name).toBe(method === 'GET');
    if (method === 'DELETE') expect(annotations.destructiveHint, name).toBe(true);
  }
  expect(tools.length).toBeGreaterThan(100);
});

test('a tool that overwrites or removes anything does not claim that it only adds', async () => {
  const { tools } = await (await connectMcp(owner)).listTools();
  const hints = Object.fromEntries(tools.map((one) => [one.name, one.annotations.destructiveHint]));
  expect(hints).toMatchObject({
    workflows_create: false,
    messages_create: false,
    workflows_execute: true,
    workflows_rollback: true,
    workspace_secrets_create: true,
    webhooks_rotate_secret: true,
    platform_integrations_create_key: true,
    config_import: true,
  });
});

test('deciding is no tool, for anyone', async () => {
  const client = await connectMcp(owner);
  expect((await toolNames(client)).filter((name) => /approve|reject|respond/.test(name))).toEqual(
    [],
  );
  await expect(callTool(client, 'approvals_approve')).rejects.toMatchObject({ code: -32602 });
});

test("tools are listed and run under the caller's scopes, role and workspace", async () => {
  const reader = await connectMcp(await newKey(owner, { scopes: ['workflows:read'] }));
  const { tools } = await reader.listTools();
  expect(tools.filter(({ annotations }) => !annotations.readOnlyHint)).toEqual([]);
  expect(await toolNames(reader)).toContain('workflows_list');
  expect(await toolNames(reader)).not.toContain('conversations_list');
  expect((await callTool(reader, 'conversations_list')).code).toBe('INSUFFICIENT_SCOPE');

  const asMember = await connectMcp(member);
  expect(await toolNames(asMember)).not.toContain('audit_log_list');
  expect((await callTool(asMember, 'audit_log_list')).code).toBe('FORBIDDEN');

  const confined = await connectMcp(await newKey(owner, { workspace_id: owner.workspaceId }));
  expect(await toolNames(confined)).not.toContain('members_list');
  expect((await callTool(await connectMcp(key), 'api_keys_create', { name: 'x' })).code).toBe(
    'FORBIDDEN',
  );
});

test('a revoked key, another origin, a batch and a GET are refused', async () => {
  const list = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
  const doomed = await newKey(owner);
  const client = doomed.with({ accept: 'application/json, text/event-stream' });
  expect((await client.post('~/mcp', list)).status).toBe(200);
  expect(
    (await client.with({ origin: 'https://elsewhere.example' }).post('~/mcp', list)).status,
  ).toBe(403);
  expect((await client.post('~/mcp', [list, list])).status).toBe(400);
  expect((await client.get('~/mcp')).status).toBe(405);

  await owner.ok('DELETE', `/api-keys/${doomed.id}`);
  for (const refused of [client, server.anonymous]) {
    const { status, headers } = await refused.post('~/mcp', list);
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
  }
});

test("a call counts in its operation's rate limit", async () => {
  const limited = await newOwner(await serverForTest({ LVNG_RATE_LIMIT_SCALE: '0.05' }));
  const client = await connectMcp(limited);
  for (let count = 0; count < 3; count++) await limited.read('/conversations');
  expect(await callTool(client, 'conversations_list')).toMatchObject({
    code: 'RATE_LIMIT_EXCEEDED',
    retryAfter: expect.any(Number),
  });
});

test('`lvng mcp` says what is wrong with its settings, and never the key', async () => {
  const stopped = await serverForTest();
  await stopped.stop();
  const LVNG_API_KEY = `lvng_sk_live_${'0'.repeat(32)}`;
  for (const [env, advice] of [
    [{ LVNG_API_URL: server.url }, 'Set LVNG_API_KEY'],
    [{ LVNG_API_KEY, LVNG_API_URL: 'nowhere' }, 'LVNG_API_URL must be'],
    [{ LVNG_API_KEY, LVNG_API_URL: stopped.url }, 'No server answers'],
    [{ LVNG_API_KEY, LVNG_API_URL: server.url }, 'Check LVNG_API_KEY'],
  ] as const) {
    const { code, stdout, stderr } = await runLvng(['mcp'], { env });
    expect({ failed: code > 0, stdout }).toEqual({ failed: true, stdout: '' });
    expect(stderr).toContain(advice);
    expect(stderr).not.toContain(LVNG_API_KEY);
  }
});
