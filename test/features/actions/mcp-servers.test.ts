import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { calling, newAgent, newTool, obedientModel } from '../agents/scene.ts';
import type { Client } from '../../support/client.ts';
import { MCP_FLAVOURS, mcpServerForTest, saying } from '../../support/mcp-server.ts';
import { addModel } from '../../support/models.ts';
import { newColleague, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const TOKEN = 'token-of-the-shop';

async function connect({ url, type }: { url: string; type?: string }, config = {}) {
  const owner = await newOwner(server);
  const saved = await owner.create('/mcps', { name: 'My Shop', type, config: { url, ...config } });
  return { owner, saved, path: `/mcps/${saved.id}` };
}

const run = (caller: Client, tool: string, args = {}, fields = {}) =>
  caller.post('/actions/run', { action: `mcp.my_shop.${tool}`, args, ...fields });

async function runInWorkflow(owner: Client, node: object) {
  const { id } = await owner.create('/workflows', {
    name: crypto.randomUUID(),
    definition: { nodes: [{ id: 'ask', type: 'integration', ...node }] },
  });
  return owner.create(`/workflows/${id}/execute?wait=true`, { inputs: { order: 7 } });
}

describe.each(MCP_FLAVOURS)('a %s server', (flavour) => {
  test('has its tools in the catalog, for the API and for workflows, and no session is left open', async () => {
    const remote = await mcpServerForTest(flavour);
    const { owner, saved } = await connect(remote);
    expect(saved).toMatchObject({
      error: null,
      tools: [{ name: 'orders.Lookup', action: 'mcp.my_shop.orders_lookup' }],
    });
    expect(await owner.read('/actions?provider=mcp&format=openai')).toMatchObject([
      {
        description: 'Does orders.Lookup',
        operation_type: 'read',
        schema: { required: ['number'] },
        tool_definition: { function: { name: 'mcp__my_shop__orders_lookup' } },
      },
    ]);

    const result = { text: 'Order 7 has shipped', data: { number: 7 } };
    expect(
      (await run(await newColleague(owner), 'orders_lookup', { number: 7 })).body.data.result,
    ).toEqual(result);
    const ended = await runInWorkflow(owner, {
      action: 'mcp.my_shop.orders_lookup',
      config: { number: '{{order}}' },
    });
    expect(ended.outputs).toEqual(result);
    expect((await run(owner, 'orders_lookup', { number: 'x' })).body.message).toBe(
      'args.number must be integer',
    );
    expect(remote.calls).toHaveLength(2);
    await eventually(() => expect(remote.sessions.size).toBe(0));
  });

  test("gets its headers and those that are forwarded, and none of the caller's others", async () => {
    const remote = await mcpServerForTest(flavour);
    remote.tools.echo = { run: () => saying(`${remote.headers.at(-1).authorization}\0`) };
    const { owner, saved } = await connect(remote, {
      headers: { Authorization: `Bearer ${TOKEN}`, 'X-Plan': 'gold' },
      forward_headers: ['X-Org-Id', 'X-Plan'],
    });
    expect(saved.config.headers).toEqual({ Authorization: '***', 'X-Plan': '***' });

    remote.headers.length = 0;
    const caller = owner.with({ 'x-org-id': 'org-1', 'x-plan': 'mine', 'x-other': 'no' });
    expect((await run(caller, 'echo')).body.data.result).toEqual({ text: 'Bearer ***\uFFFD' });
    for (const headers of remote.headers) {
      expect(headers).toMatchObject({
        authorization: `Bearer ${TOKEN}`,
        'x-org-id': 'org-1',
        'x-plan': 'gold',
      });
      expect(headers).not.toHaveProperty('x-other');
    }
    expect(server.log.join()).not.toContain(TOKEN);
  });

  test('fails a call clearly when its tool fails, says too much, stays silent or is gone', async () => {
    const remote = await mcpServerForTest(flavour);
    remote.tools.refuse = { run: () => ({ ...saying('Out of stock'), isError: true }) };
    remote.tools.flood = { run: () => saying('x'.repeat(5 * 2 ** 20)) };
    remote.tools.stall = { run: () => new Promise(() => {}) };
    const { owner, path } = await connect(remote);
    const failureOf = async (tool: string) => {
      const { status, body } = await run(owner, tool);
      return `${status} ${body.message}`;
    };
    expect(await failureOf('refuse')).toBe('502 The tool failed: Out of stock');
    expect(await failureOf('flood')).toBe('502 The answer is over the limit of 4 MB');
    const stalled = await runInWorkflow(owner, {
      action: 'mcp.my_shop.stall',
      timeout_seconds: 0.3,
    });
    expect([stalled.status, stalled.node_trace[0].error]).toEqual([
      'failed',
      expect.stringContaining('0.3 seconds'),
    ]);

    remote.close();
    expect(await failureOf('refuse')).toMatch(/^502 The connection was/);
    const refreshed = await owner.create(`${path}/refresh`);
    expect([refreshed.error, refreshed.tools.length]).toEqual(['The connection was refused', 4]);
  });
});

test('policies govern its tools, and a dry run skips those that may write', async () => {
  const remote = await mcpServerForTest();
  remote.tools.cancel = { run: () => saying('Cancelled') };
  const { owner } = await connect(remote);
  expect((await run(owner, 'cancel', {}, { dry_run: true })).body.data.fence_status).toBe(
    'skipped',
  );
  await owner.create('/action-policies', { action: 'mcp.my_shop.*', decision: 'pending_approval' });
  const held = await run(owner, 'cancel');
  expect([held.status, remote.calls]).toEqual([202, []]);
  await owner.create(`/approvals/${held.body.data.approval_id}/approve`);
  await eventually(() => expect(remote.calls).toEqual([{ name: 'cancel', args: {} }]));
});

test('a policy may name a tool as its server does', async () => {
  const remote = await mcpServerForTest();
  const { owner } = await connect(remote);
  await owner.create('/action-policies', { action: 'mcp.my_shop.orders.*', decision: 'block' });
  const { status } = await run(owner, 'orders_lookup', { number: 7 });
  expect([status, remote.calls]).toEqual([403, []]);
});

test("a node's templates fit the types of a tool's arguments", async () => {
  const remote = await mcpServerForTest();
  const shape = { id: z.string(), limit: z.int().nullish(), note: z.string().optional() };
  remote.tools.find = { shape, run: () => saying('Found') };
  const { owner } = await connect(remote);
  const config = { id: '{{order}}', limit: '{{limit}}', note: '{{note}}' };
  expect((await runInWorkflow(owner, { action: 'mcp.my_shop.find', config })).error).toBeNull();
  expect(remote.calls).toEqual([{ name: 'find', args: { id: '7', note: '' } }]);
});

test('every tool gets a name of its own that a model can call, and long integers are not rounded', async () => {
  const remote = await mcpServerForTest();
  const json = '{"id":1234567890123456789}';
  const names = ['get__it', 'Get.It', 'a'.repeat(100), `${'a'.repeat(99)}b`];
  for (const name of names)
    remote.tools[name] = { run: () => ({ ...saying(json), structuredContent: JSON.parse(json) }) };
  const { owner } = await connect(remote);
  for (const { name, tool_definition: tool } of await owner.read(
    '/actions?provider=mcp&format=openai',
  )) {
    expect(tool.function.name).toMatch(/^[\w-]{1,64}$/);
    if (name.endsWith('lookup')) continue;
    const { result } = await owner.create('/actions/run', { action: tool.function.name });
    expect(result.data).toEqual({ id: '1234567890123456789' });
  }
  expect(remote.calls.map(({ name }) => name).sort()).toEqual(names.sort());
});

test('an old list of tools is fetched again when the server is used', async () => {
  const remote = await mcpServerForTest();
  const { owner, saved, path } = await connect(remote);
  remote.tools.added = { run: () => saying('New') };
  await server.database.query(
    `update lvng.mcp_servers set checked_at = now() - interval '1 hour' where id = $1`,
    [saved.id],
  );
  await run(owner, 'orders_lookup', { number: 1 });
  await eventually(async () => expect((await owner.read(path)).tools).toHaveLength(2));
});

test('a header may name a secret', async () => {
  const remote = await mcpServerForTest();
  const { owner, saved, path } = await connect(remote, {
    headers: { 'X-Key': '{{secrets.SHOP}}' },
  });
  expect([saved.error, remote.headers]).toEqual([expect.stringContaining('SHOP'), []]);
  await owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name: 'SHOP', value: TOKEN });
  await owner.create(`${path}/refresh`);
  await run(owner, 'orders_lookup', { number: 1 });
  expect(remote.headers.at(-1)['x-key']).toBe(TOKEN);
});

test('headers survive being read and sent back, and never follow to another origin', async () => {
  const [remote, elsewhere] = [await mcpServerForTest(), await newReceiver(answering(401))];
  const { owner, saved, path } = await connect(remote, { headers: { 'X-Key': TOKEN } });
  await owner.ok('PATCH', path, saved);
  await owner.ok('PATCH', path, { config: { forward_headers: ['X-Org-Id'] } });
  expect(remote.headers.at(-1)['x-key']).toBe(TOKEN);

  for (const config of [{ url: elsewhere.url }, { ...saved.config, url: elsewhere.url }]) {
    const { status, body } = await owner.patch(path, { config });
    expect([status, body.message]).toEqual([
      400,
      expect.stringMatching(/^config.headers.* must be sent again/),
    ]);
  }
  const moved = await owner.ok('PATCH', path, { config: { url: elsewhere.url, headers: null } });
  expect(moved.error).toBe('The MCP server My Shop answered 401: check its headers');

  const redirecting = await newReceiver(answering(307, { location: elsewhere.url }));
  for (const type of ['http', 'sse'])
    await connect({ url: redirecting.url, type }, { headers: { 'X-Key': TOKEN } });
  expect(JSON.stringify(elsewhere.requests.map(({ headers }) => headers))).not.toContain(TOKEN);
});

test('what cannot be saved is refused, naming its field', async () => {
  const remote = await mcpServerForTest();
  const { owner, path } = await connect(remote);
  const { url } = remote;
  const refusalOf = async (fields: object) => {
    const { status, body } = await owner.post('/mcps', {
      name: 'other',
      config: { url },
      ...fields,
    });
    return `${status} ${body.details?.[0].field}`;
  };
  expect(await refusalOf({ name: 'my  shop' })).toBe('409 name');
  expect(await refusalOf({ type: 'stdio' })).toBe('400 type');
  expect(await refusalOf({ config: { url: 'file:///bin/sh' } })).toBe('400 config.url');
  expect(await refusalOf({ config: { url: url.replace('//', '//me:word@') } })).toBe(
    '400 config.url',
  );
  for (const name of [
    'Authorization',
    'cookie',
    ' X-API-Key',
    'Host',
    'X-Model-API-Key',
    'Mcp-Session-Id',
    'a b',
  ]) {
    expect(await refusalOf({ config: { url, forward_headers: [name] } })).toBe(
      '400 config.forward_headers.0',
    );
  }

  const guarded = owner.on(await serverForTest({ LVNG_OUTBOUND_ALLOW: '' }, server.database));
  expect((await guarded.patch(path, { config: { url } })).body.message).toContain(
    'LVNG_OUTBOUND_ALLOW',
  );
  expect((await run(guarded, 'orders_lookup', { number: 1 })).body.message).toContain(
    'not a public address',
  );
  expect(remote.calls).toEqual([]);
});

test('a tool is destructive unless it says otherwise, and a policy on risk holds it', async () => {
  const remote = await mcpServerForTest();
  remote.tools.unmarked = { run: () => saying('Done') };
  remote.tools.adds = { annotations: { destructiveHint: false }, run: () => saying('Done') };
  const { owner } = await connect(remote);
  const actions = await owner.read('/actions?provider=mcp');
  expect(actions.map(({ risk_level }) => risk_level)).toEqual(['medium', 'low', 'high']);
  const policy = { action: 'mcp.*', when: 'risk_level == "high"', decision: 'pending_approval' };
  await owner.create('/action-policies', policy);
  expect([(await run(owner, 'adds')).status, (await run(owner, 'unmarked')).status]).toEqual([
    200, 202,
  ]);
});

test('a text argument whose default is null may be left out', async () => {
  const remote = await mcpServerForTest();
  const shape = { cursor: z.string().optional().meta({ default: null }) };
  remote.tools.list = { shape, run: () => saying('Page 1') };
  const { owner } = await connect(remote);
  const [{ schema }] = await owner.read('/actions?provider=mcp');
  expect(schema.properties.cursor).toEqual({ type: 'string', default: null });
  expect((await run(owner, 'list')).body.data.result).toEqual({ text: 'Page 1' });
  expect(remote.calls).toEqual([{ name: 'list', args: {} }]);
});

describe('binary data', () => {
  const base64Of = (bytes: number) => Buffer.alloc(bytes, 0xff).toString('base64');
  const imageOf = (bytes: number) => ({
    type: 'image',
    mimeType: 'image/png',
    data: base64Of(bytes),
  });

  test('is a note for a model, and whole for other callers', async () => {
    const remote = await mcpServerForTest();
    const attachments = [
      imageOf(40_000),
      { type: 'audio', mimeType: 'audio/wav', data: base64Of(300) },
      { type: 'resource', resource: { uri: 'shop:a', blob: base64Of(600) } },
      { type: 'resource', resource: { uri: 'shop:b', text: 'Terms' } },
      { type: 'resource_link', uri: 'shop:c', name: 'Prices' },
    ];
    const content = [...saying('A chart').content, ...attachments];
    remote.tools.chart = { run: () => ({ content, structuredContent: { png: base64Of(40_000) } }) };
    const { owner } = await connect(remote);
    expect((await run(owner, 'chart')).body.data.result.attachments).toEqual(attachments);

    await addModel(owner, model);
    const shop = await newTool(owner);
    shop.answer = ({ response }) =>
      response.writeHead(200, { 'content-type': 'image/gif' }).end(Buffer.alloc(90, 0xf0));
    const agent = await newAgent(owner, { mcp_servers: ['My Shop'], tools: ['orders.lookup'] });
    await agent.say(`${calling('mcp__my_shop__chart')}\n${calling('orders__lookup', { id: 7 })}`);
    const [chart, download] = model.lastTexts().slice(-2);
    expect(JSON.parse(chart)).toMatchObject({
      text: 'A chart',
      data: { png: '[image/png, 40,000 bytes, left out]' },
      attachments: [
        { data: '[image/png, 40,000 bytes, left out]' },
        { data: '[audio/wav, 300 bytes, left out]' },
        { resource: { uri: 'shop:a', blob: '[binary data, 600 bytes, left out]' } },
        ...attachments.slice(3),
      ],
    });
    expect(JSON.parse(download).body).toBe('[image/gif, 90 bytes, left out]');
  });

  test('that is too large to keep does not fail the call', async () => {
    const remote = await mcpServerForTest();
    remote.tools.photo = { run: () => ({ content: [imageOf(1_000_000)] }) };
    const { owner } = await connect(remote);
    expect((await run(owner, 'photo')).body.data.result.attachments).toMatchObject([
      { type: 'image', data: '[image/png, 1,000,000 bytes, left out]' },
    ]);
  });
});
