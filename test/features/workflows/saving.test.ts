import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { mutate } from '../../support/graphql.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { approval, awaitRun, edges, newWorkflow, transform } from '../../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const saying = (text: string) => ({ nodes: [transform('a', { said: `"${text}"` })] });

describe('the documented routes', () => {
  test('a definition comes back as it was sent, with warnings for what is not there', async () => {
    const user = await newOwner(server);
    const definition = {
      nodes: [
        {
          id: 'gate',
          type: 'condition',
          action: 'anything',
          config: { field: '$.build.state', operator: 'equals', value: 'green' },
          position: { y: 1, x: 2 },
        },
        { id: 'query', type: 'integration', action: 'crm.query', input_from: 'gate' },
        { id: 'write', type: 'agent', action: 'summarise', input_from: 'query' },
      ],
      inputs: {},
      outputs: { type: 'object', properties: { report: { type: 'string' } } },
    };
    const { status, body } = await user.post('/workflows', { name: 'Report', definition });
    expect([status, body.workflow]).toMatchObject([
      201,
      {
        version: '1.0.0',
        status: 'active',
        revision: 1,
        created_by: user.id,
        customer_id: user.customerId,
      },
    ]);
    expect(body.warnings).toEqual([
      expect.stringContaining('"query"'),
      expect.stringContaining('"write"'),
    ]);
    const path = `/workflows/wf_${body.workflow.id}`;
    expect(JSON.stringify((await user.read(path)).definition)).toBe(JSON.stringify(definition));
    expect((await user.read(`${path}/schema`)).schema).toEqual({
      inputs: {},
      outputs: definition.outputs,
    });
    expect((await user.post('/workflows', { name: 'Report', definition })).body.code).toBe(
      'ALREADY_EXISTS',
    );

    const run = (state: string) =>
      user.create(`${path}/execute?wait=true`, { inputs: { build: { state } } });
    expect(await run('red')).toMatchObject({
      status: 'completed',
      node_trace: [{ node_id: 'gate' }],
    });
    expect(await run('green')).toMatchObject({
      status: 'failed',
      failed_node_id: 'query',
      error: expect.stringContaining('crm.query'),
    });

    await user.ok('PATCH', path, { status: 'archived' });
    expect((await user.post(`${path}/execute`)).status).toBe(409);
    const { body: list } = await user.get('/workflows?status=archived');
    expect([
      list.count,
      list.data,
      (await user.get('/workflows?status=active')).body.count,
    ]).toEqual([1, list.workflows, 0]);
    expect((await user.delete(path)).body).toEqual({
      success: true,
      message: 'Workflow deleted successfully',
    });
    expect(
      await server.database.query('select from lvng.events where customer_id = $1', [
        user.customerId,
      ]),
    ).toEqual([]);
  });

  test('a definition may be up to 2 MB', async () => {
    const padded = (bytes: number) =>
      owner.post('/workflows', {
        name: `${bytes}`,
        definition: { nodes: [], note: 'x'.repeat(bytes) },
      });
    expect([(await padded(2_000_000)).status, (await padded(2_100_000)).body.message]).toEqual([
      201,
      expect.stringContaining('2 MB'),
    ]);
  });
});

describe('a bad definition is a 400 that names the node, the field and the cause', () => {
  const [a, b, c] = ['a', 'b', 'c'].map((id) => transform(id, {}));
  const loop = (id: string) => ({ id, type: 'while_loop', config: { when: 'true' } });
  test.each([
    [{}, /definition\.nodes is required/],
    [{ nodes: [a, a] }, /Node "a": id is a duplicate/],
    [{ nodes: [{ id: 'a', type: 'magic' }] }, /Node "a": type must be one of: start, /],
    [{ nodes: [{ id: 'a', type: 'transform' }] }, /Node "a": config\.fields/],
    [
      { nodes: [a, transform('b', { total: '1 +' })] },
      /Node "b": config\.fields\.total is not valid/,
    ],
    [
      {
        nodes: [{ id: 'a', type: 'condition', config: { branches: [{ name: 'x', when: '((' }] } }],
      },
      /Node "a": config\.branches\.0\.when/,
    ],
    [
      { nodes: [{ id: 'a', type: 'condition', config: { field: 'x', operator: 'near' } }] },
      /Node "a": config\.operator must be one of/,
    ],
    [
      { nodes: [{ id: 'a', type: 'http', config: { url: 'x', body: { deep: '{{ 1 + }}' } } }] },
      /Node "a": config\.body\.deep/,
    ],
    [{ nodes: [{ id: 'a', type: 'integration' }] }, /Node "a": action is required/],
    [{ nodes: [{ id: 'a', type: 'wait', config: { until: 'soon' } }] }, /Node "a": config\.until/],
    [{ nodes: [{ ...a, retry: { attempts: 0 } }] }, /Node "a": retry\.attempts must be at least 1/],
    [
      { nodes: [transform('a', { leak: '{{secrets.KEY}}' })] },
      /Node "a": config\.fields\.leak .*secret/,
    ],
    [
      { nodes: [approval('a', { config: { prompt: '{{secrets.KEY}}' } })] },
      /Node "a": config names a secret/,
    ],
    [{ nodes: [{ ...a, input_from: ['z'] }] }, /Node "a": input_from names no node: "z"/],
    [{ nodes: [a], edges: edges('a>z') }, /edges\.0\.target names no node: "z"/],
    [
      { nodes: [approval('a'), b], edges: edges('a:maybe>b') },
      /edges\.0\.branch is no branch of node "a", which has approved, rejected/,
    ],
    [{ nodes: [a, b], edges: edges('a>b b>a') }, /Node "a" is on a cycle/],
    [{ nodes: [loop('l'), a, b], edges: edges('l:body>a a>b b>a b>l') }, /is on a cycle/],
    [
      { nodes: [loop('l'), a], edges: edges('l:done>a a>l') },
      /Node "l" needs an edge with the branch `body`/,
    ],
    [
      { nodes: [loop('l'), loop('m'), a, b, c], edges: edges('l:body>a m:body>b a>c b>c c>l c>m') },
      /overlaps another loop/,
    ],
    [
      { nodes: Array.from({ length: 501 }, (_, index) => transform(`${index}`, {})) },
      /nodes must have at most 500/,
    ],
    [{ nodes: [a], inputs: { type: 'objcet' } }, /definition\.inputs/],
  ])('%#', async (definition, message) => {
    const { body } = await owner.post('/workflows', { name: 'Bad', definition });
    expect(body).toMatchObject({
      code: 'VALIDATION_ERROR',
      message: expect.stringMatching(message),
      details: [{ field: expect.stringMatching(/^definition\./) }],
    });
  });
});

describe('revisions', () => {
  test('a draft is not live until it is published, and a rollback is a new revision', async () => {
    const { path, run } = await newWorkflow(owner, saying('one'));
    const said = async (more = {}) => (await run({}, more)).outputs.said;
    expect(await owner.ok('PATCH', path, { definition: saying('two'), draft: true })).toMatchObject(
      { revision: 1, latest_revision: 2, definition: saying('one') },
    );
    expect([await said(), await said({ revision: 2 })]).toEqual(['one', 'two']);
    await owner.create(`${path}/publish`);
    expect(await said()).toBe('two');

    expect(await owner.create(`${path}/rollback`, { revision: 1 })).toMatchObject({
      revision: 3,
      version: '1.0.0',
    });
    expect(await said()).toBe('one');
    expect(await owner.read(`${path}/revisions`)).toMatchObject([
      { revision: 3, is_live: true },
      { revision: 2, is_live: false },
      { revision: 1 },
    ]);
    expect((await owner.read(`${path}/revisions/2`)).definition).toEqual(saying('two'));
    const unknown = [
      owner.get(`${path}/revisions/9`),
      owner.get(`${path}/revisions/x`),
      ...['rollback', 'publish', 'execute'].map((verb) =>
        owner.post(`${path}/${verb}`, { revision: 9 }),
      ),
    ];
    expect(statusesOf(await Promise.all(unknown))).toEqual(Array(5).fill(404));
  });

  test('saves that race each get a number, and a workflow of drafts does not run', async () => {
    const { path } = await newWorkflow(owner, saying('0'), { draft: true });
    expect((await owner.post(`${path}/execute`)).status).toBe(409);
    const saved = await atOnce(8, (index) =>
      owner.ok('PATCH', path, { definition: saying(`${index}`) }),
    );
    expect(new Set(saved.map(({ revision }) => revision)).size).toBe(8);
  });

  test('a run keeps its revision', async () => {
    const { path, run } = await newWorkflow(owner, [approval('ask'), ...saying('old').nodes]);
    const runPath = `${path}/runs/${(await run()).id}`;
    await owner.ok('PATCH', path, { definition: saying('new') });
    await owner.create(`${runPath}/approve`);
    expect(await awaitRun(owner, runPath)).toMatchObject({ revision: 1, outputs: { said: 'old' } });
  });
});

describe('who may', () => {
  test('only an admin saves, publishes or rolls back to a definition that names a secret', async () => {
    const { admin, member } = await newTeam(server);
    const definition = {
      nodes: [
        {
          id: 'a',
          type: 'http',
          config: { url: server.url, headers: { authorization: '{{secrets.TOKEN}}' } },
        },
      ],
    };
    const { id, path } = await newWorkflow(admin, definition, { draft: true });
    const refused = [
      await member.post('/workflows', { name: 'Mine', definition }),
      await member.patch(path, { definition, draft: true }),
      await member.post(`${path}/publish`),
      await member.post(`${path}/rollback`, { revision: 1 }),
      await (await newKey(admin)).patch(path, { definition }),
    ];
    expect(statusesOf(refused)).toEqual(Array(5).fill(403));
    expect((await mutate(member, 'updateWorkflow', { id, patch: { definition } })).codes).toEqual([
      'FORBIDDEN',
    ]);
    await (await newKey(admin, { scopes: ['admin'] })).create(`${path}/publish`);
    await member.ok('PATCH', path, { name: 'Renamed' });
    expect(
      (
        await member.patch(path, {
          workspace_id: (await member.create('/workspaces', { name: 'Mine' })).id,
        })
      ).status,
    ).toBe(400);
  });

  test('changing what a schedule will run takes `execute`, and makes it act as the one who did', async () => {
    const { admin, member } = await newTeam(server);
    const { path } = await newWorkflow(admin, saying('one'));
    const writer = await newKey(member, { scopes: ['write'] });
    await writer.ok('PATCH', path, { definition: saying('two') });
    await admin.create(`${path}/schedules`, { cron_expression: '0 0 1 1 *' });

    expect((await writer.patch(path, { definition: saying('three') })).body.code).toBe(
      'INSUFFICIENT_SCOPE',
    );
    await writer.ok('PATCH', path, { definition: saying('three'), draft: true });
    expect((await writer.post(`${path}/publish`)).body.code).toBe('INSUFFICIENT_SCOPE');
    await member.create(`${path}/publish`);
    expect((await admin.read(`${path}/schedules`)).schedules).toMatchObject([
      { actor_id: member.id },
    ]);
  });

  test('a confined key reaches only its workspace, and nothing runs in a disabled one', async () => {
    const user = await newOwner(server);
    const workspace = await user.create('/workspaces', { name: 'Own' });
    const key = await newKey(user, { workspace_id: workspace.id });
    const [outside, own] = [
      await newWorkflow(user, saying('x')),
      await newWorkflow(key, [approval('ask')]),
    ];
    expect(await key.read('/workflows')).toMatchObject([
      { id: own.id, workspace_id: workspace.id },
    ]);
    expect((await key.post(`${outside.path}/execute`)).status).toBe(404);

    const runPath = `${own.path}/runs/${(await own.run()).id}`;
    await user.ok('PATCH', `/workspaces/${workspace.id}`, { enabled: false });
    expect((await key.post(`${own.path}/execute`)).status).toBe(409);
    await key.create(`${runPath}/approve`);
    expect(await awaitRun(key, runPath)).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('disabled workspace'),
    });
  });
});
