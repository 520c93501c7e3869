import { expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newOwner, newTeam } from '../../support/people.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { actionNode, echoing, history, run } from './scene.ts';

const server = await serverForFile();

test('the catalog describes every action, filters, and has names that models take', async () => {
  const owner = await newOwner(server);
  await owner.create('/tools', {
    name: 'orders.lookup',
    description: 'Find',
    url: 'http://127.0.0.1:1/{{id}}',
    params: { q: '{{q}}' },
  });
  const catalog = await owner.read('/actions?format=openai');
  expect(Object.fromEntries(catalog.map(({ name, connected }) => [name, connected]))).toEqual({
    'conversation.post_message': true,
    'http.request': true,
    'knowledge.search': true,
    'workflow.run': true,
    'orders.lookup': true,
    'email.send': false,
    'slack.post_message': false,
    'discord.post_message': false,
    'teams.post_message': false,
  });
  for (const { schema, tool_definition } of catalog) {
    expect(tool_definition.function.name).toMatch(/^[\w-]{1,64}$/);
    expect(tool_definition.function.parameters).toEqual(schema);
    expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining([schema.required[0]]));
  }
  const find = (name: string) => catalog.find((action) => action.name === name).schema;
  expect(find('slack.post_message')).toMatchObject({
    required: ['channel', 'message'],
    properties: { message: { type: 'string' } },
  });
  expect(find('http.request').required).toEqual(['url']);
  expect(find('email.send').required).toEqual(['to', 'subject']);
  expect(await owner.read('/actions?provider=tool&risk_level=LOW')).toMatchObject([
    { operation_type: 'read', schema: { required: ['id'], properties: { id: {}, q: {} } } },
  ]);
  expect((await owner.get('/actions?connected_only=1&limit=3')).body.pagination).toMatchObject({
    total: 5,
    hasMore: true,
  });
});

test('an unknown or unconnected action is saved with a warning, and fails its node clearly', async () => {
  const owner = await newOwner(server);
  for (const [action, cause] of [
    ['salesforce.query', 'no action named salesforce.query'],
    ['slack.post_message', 'not connected'],
    ['email.send', 'SMTP_URL'],
  ]) {
    const config = { channel: '#a', message: 'Hi', to: 'a@b.example', subject: 'Hi' };
    const flow = await newWorkflow(owner, [actionNode(action, config)]);
    expect(flow.warnings).toEqual([expect.stringContaining(cause)]);
    expect((await flow.run()).error).toContain(cause);
  }
  expect((await run(owner, 'salesforce.query', {})).status).toBe(404);
});

test('a member runs a tool, directly and in a workflow, and its credentials stay hidden', async () => {
  const { owner, member } = await newTeam(server);
  const receiver = await newReceiver(echoing());
  await owner.create(`/workspaces/${owner.workspaceId}/secrets`, {
    name: 'SHOP',
    value: 'from-the-vault',
  });
  const tool = await owner.create('/tools', {
    name: 'orders.create',
    type: 'http',
    method: 'POST',
    url: `${receiver.url}/shops/{{shop}}`,
    params: { limit: '10', note: '{{note}}' },
    headers: { 'X-Shop': '{{secrets.SHOP}}', 'X-Fixed': 'written-in-the-tool' },
    auth: { type: 'bearer', token: 'bearer-of-the-tool' },
    body: { items: '{{items}}', qty: '{{qty}}', note: '{{note}}' },
    parameters: {
      type: 'object',
      required: ['shop'],
      properties: { shop: { type: 'string' }, qty: { type: 'integer', default: 1 } },
    },
  });
  expect(tool).toMatchObject({
    headers: { 'X-Shop': '{{secrets.SHOP}}', 'X-Fixed': '***' },
    auth: { type: 'bearer', token: '***' },
  });

  const direct = await run(member, 'orders__create', { shop: 'a/b', items: ['{{secrets.SHOP}}'] });
  const ended = await (
    await newWorkflow(member, [actionNode('orders.create', { shop: '{{shop}}', qty: 2 })])
  ).run({ shop: 'c' });
  expect(receiver.requests.map(({ url }) => url)).toEqual([
    '/shops/a%2Fb?limit=10',
    '/shops/c?limit=10',
  ]);
  expect(receiver.bodies()).toEqual([{ items: ['{{secrets.SHOP}}'], qty: 1 }, { qty: 2 }]);
  expect(receiver.requests[0].headers).toMatchObject({
    'x-shop': 'from-the-vault',
    'x-fixed': 'written-in-the-tool',
    authorization: 'Bearer bearer-of-the-tool',
  });
  const shown = JSON.stringify([
    direct.body,
    ended,
    await history(owner),
    await member.read('/tools'),
    await owner.read('/audit-log'),
  ]);
  expect(shown).toContain('Bearer ***');
  expect(shown).not.toMatch(/from-the-vault|in-the-tool|of-the-tool/);

  expect((await run(member, 'orders.create', { qty: 'two' })).body.details).toMatchObject([
    { field: 'args.shop' },
    { field: 'args.qty' },
  ]);
});

test.each([
  [
    { type: 'basic', username: 'ann', password: 'pass:word' },
    { authorization: `Basic ${btoa('ann:pass:word')}` },
  ],
  [{ type: 'header', name: 'X-Key', value: 'k' }, { 'x-key': 'k' }],
])('auth %j is sent, and does not follow a redirect to another origin', async (auth, headers) => {
  const owner = await newOwner(server);
  const elsewhere = await newReceiver();
  const receiver = await newReceiver(({ response }) =>
    response.writeHead(302, { location: elsewhere.url }).end(),
  );
  await owner.create('/tools', { name: 'stock', url: receiver.url, auth });
  expect((await run(owner, 'stock', {})).body.data.result.status).toBe(200);
  expect(receiver.requests[0].headers).toMatchObject(headers);
  expect(elsewhere.requests[0].headers).not.toHaveProperty(Object.keys(headers)[0]);
});

test('a tool that is read and sent back keeps its credentials, but not for another origin', async () => {
  const owner = await newOwner(server);
  const [first, second] = [await newReceiver(), await newReceiver()];
  await owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name: 'K', value: 'k' });
  const credentials = {
    headers: { 'X-Key': 'one' },
    auth: { type: 'bearer', token: 'two' },
    params: { k: '{{secrets.K}}' },
  };
  const tool = await owner.create('/tools', { name: 'stock', url: first.url, ...credentials });
  const path = `/tools/${tool.id}`;
  await owner.ok('PATCH', path, { ...tool, url: `${first.url}/v2` });
  await owner.ok('PATCH', path, { description: 'In stock' });
  await run(owner, 'stock', {});
  expect(first.requests).toMatchObject([
    { url: '/v2?k=k', headers: { 'x-key': 'one', authorization: 'Bearer two' } },
  ]);

  for (const [change, field] of [
    [{ headers: undefined }, 'headers'],
    [{ auth: tool.auth }, 'auth.token'],
    [{ params: undefined }, 'params'],
  ]) {
    expect(
      (await owner.patch(path, { ...credentials, ...change, url: second.url })).body.details,
    ).toMatchObject([{ field }]);
  }
  await owner.ok('PATCH', path, { ...credentials, auth: null, url: second.url });
  await run(owner, 'stock', {});
  expect(second.requests[0].headers).toHaveProperty('x-key', 'one');
  expect(second.requests[0].headers).not.toHaveProperty('authorization');

  await owner.ok('DELETE', path);
  expect((await run(owner, 'stock', {})).status).toBe(404);
});

test('a tool that requires confirmation is held', async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  await owner.create('/tools', {
    name: 'refund',
    url: receiver.url,
    body: { n: '{{n}}' },
    confirmation_required: true,
  });
  const { status, body } = await run(owner, 'refund', { n: 5 });
  expect([status, receiver.requests]).toEqual([202, []]);
  await owner.create(`/approvals/${body.data.approval_id}/approve`);
  expect(await receiver.awaitRequests(1)).toMatchObject([{ method: 'POST', text: '{"n":5}' }]);
});

test.each([
  [{ name: 'http.request' }, 'name'],
  [{ name: 'a__b' }, 'name'],
  [{ name: 'TAKEN' }, 'name'],
  [{ url: '{{base}}/a' }, 'url'],
  [{ url: 'https://{{host}}.example/a' }, 'url'],
  [{ url: 'http://a:b@127.0.0.1:1' }, 'url'],
  [{ method: 'POST', body: { a: '{{1 +}}' } }, 'body.a'],
  [{ method: 'GET', body: 'x' }, 'body'],
  [{ parameters: { type: 'text' } }, 'parameters'],
  [{ auth: { type: 'bearer' } }, 'auth.token'],
  [{ headers: { 'X-Key': '***' } }, 'headers.X-Key'],
])('a tool with %j is refused', async (fields, field) => {
  const owner = await newOwner(server);
  const url = 'http://127.0.0.1:1';
  await owner.create('/tools', { name: 'taken', url });
  expect((await owner.post('/tools', { name: 'fine', url, ...fields })).body.details).toMatchObject(
    [{ field }],
  );
});

test.each([
  ['/tools', (index: number) => ({ name: `t${index}`, url: 'http://127.0.0.1:1' })],
  ['/action-policies', () => ({ action: 'none', decision: 'block' })],
])('%s stops at 200, also in a race', async (path, bodyOf) => {
  const owner = await newOwner(server);
  const answers = await atOnce(202, (index) => owner.post(path, bodyOf(index)));
  expect(statusesOf(answers).slice(199)).toEqual([201, 409, 409]);
});

test('Basic credentials that come back are masked, and a missing secret names its field', async () => {
  const owner = await newOwner(server);
  const { url } = await newReceiver(echoing());
  await owner.create('/tools', {
    name: 'short',
    url,
    auth: { type: 'basic', username: 'ann', password: 'pw1' },
  });
  expect((await run(owner, 'short', {})).body.data.result.body.headers.authorization).toBe(
    'Basic ***',
  );
  await owner.create('/tools', {
    name: 'lacking',
    url,
    auth: { type: 'bearer', token: '{{secrets.NONE}}' },
  });
  expect((await run(owner, 'lacking', {})).body.message).toBe(
    'auth.token: there is no secret named NONE',
  );
});

test("a node's templates fit the types of a tool's parameters", async () => {
  const [owner, receiver] = [await newOwner(server), await newReceiver()];
  await owner.create('/tools', {
    name: 'orders.find',
    url: receiver.url,
    body: { id: '{{id}}', limit: '{{limit}}' },
    parameters: {
      type: 'object',
      properties: { id: { type: 'string' }, limit: { type: 'integer' } },
    },
  });
  const flow = await newWorkflow(owner, [
    actionNode('orders.find', { id: '{{id}}', limit: '{{limit}}' }),
  ]);
  await flow.run({ id: 7 });
  expect(receiver.bodies()).toEqual([{ id: '7' }]);
});
