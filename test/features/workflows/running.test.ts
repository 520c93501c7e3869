import { beforeEach, describe, expect, test } from 'vitest';
import { awayFromEndOf } from '../../support/clock.ts';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import {
  approval,
  awaitRun,
  edges,
  newWorkflow,
  nodeIds,
  setState,
  transform,
} from '../../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const runOf = async (definition: object, inputs?: object) =>
  (await newWorkflow(owner, definition)).run(inputs);

beforeEach(() => awayFromEndOf('day'));

describe('nodes', () => {
  test('with no edges they run in order, each on the output of the last and the variables', async () => {
    const run = await runOf(
      [
        { id: 'start', type: 'start', config: { variables: { unit: 'box', qty: 99 } } },
        transform('more', { next: 'qty + 1', half: 'qty / 2' }),
        setState('note', { label: '{{next}} {{unit}}es' }),
        {
          id: 'end',
          type: 'end',
          config: { fields: { label: 'label', half: 'half', qty: 'qty', flag: true } },
        },
      ],
      { qty: 3 },
    );
    expect(run).toMatchObject({
      status: 'completed',
      error: null,
      outputs: { label: '4 boxes', half: 1.5, qty: 3, flag: true },
    });
    expect(run.node_trace[1]).toMatchObject({
      node_id: 'more',
      status: 'completed',
      attempts: 1,
      output: { next: 4, half: 1.5 },
      error: null,
    });
  });

  test('both branches of a condition lead to one node, which runs once whichever was taken', async () => {
    const branches = [
      { name: 'big', when: 'n > 10' },
      { name: 'also', when: 'n > 5' },
    ];
    const { run } = await newWorkflow(owner, {
      nodes: [
        { id: 'pick', type: 'condition', config: { branches } },
        transform('big', { size: '"big"' }),
        transform('small', { size: '"small"' }),
        transform('join', { got: 'size' }),
      ],
      edges: edges('pick:big>big pick:else>small big>join small>join'),
    });
    for (const [n, size] of [
      [11, 'big'],
      [1, 'small'],
    ] as const) {
      const ended = await run({ n });
      expect([nodeIds(ended), ended.outputs]).toEqual([['pick', size, 'join'], { got: size }]);
    }
    expect(nodeIds(await run({ n: 7 }))).toEqual(['pick']);
  });

  test.each([
    ['$.a.list[1]', 'equals', 2, true],
    ['a.text', 'not_equals', 'hello', false],
    ['$.a.n', 'greater_than', '4', true],
    ['$.a.n', 'less_than', '{{a.n + 1}}', true],
    ['$.a.nothing', 'less_than', 5, false],
    ['$.a.text', 'contains', 'ell', true],
    ['$.a.list', 'contains', 3, false],
    ["$['a'].n", 'exists', undefined, true],
    ['$.a.constructor', 'exists', undefined, false],
  ])('the gate %s %s %j is %s', async (field, operator, value, isOpen) => {
    const run = await runOf(
      [
        { id: 'gate', type: 'condition', config: { field, operator, value } },
        transform('after', {}),
      ],
      { a: { n: 5, text: 'hello', list: [1, 2] } },
    );
    expect([run.status, nodeIds(run).includes('after')]).toEqual(['completed', isOpen]);
  });

  test('parallel branches join as `branches`', async () => {
    const { outputs } = await runOf([
      transform('a', { n: '1' }),
      transform('b', { n: 'n + 1' }, { input_from: 'a' }),
      transform('c', { n: 'n + 2' }, { input_from: 'a' }),
      transform(
        'sum',
        { total: 'branches.b.n + branches.c.n', marked: '_fanIn' },
        { input_from: ['b', 'c'] },
      ),
    ]);
    expect(outputs).toEqual({ total: 5, marked: true });
  });

  test('loops nest, and one can be broken out of', async () => {
    const loop = (id: string, when: string) => ({ id, type: 'while_loop', config: { when } });
    const { run } = await newWorkflow(owner, {
      nodes: [
        setState('zero', { seen: '[]' }),
        loop('rows', 'iteration < 3'),
        setState('row', { row: 'iteration' }),
        loop('cells', 'iteration < 2'),
        setState('cell', { seen: 'seen + [row * 10 + iteration]' }),
        {
          id: 'enough',
          type: 'condition',
          config: { branches: [{ name: 'stop', when: 'size(seen) >= most' }] },
        },
        transform('result', { seen: 'seen' }),
      ],
      edges: edges(
        'zero>rows rows:body>row row>cells cells:body>cell cell>enough enough:else>cells enough:stop>result cells:done>rows rows:done>result',
      ),
    });
    expect((await run({ most: 99 })).outputs).toEqual({ seen: [0, 1, 10, 11, 20, 21] });
    expect((await run({ most: 3 })).outputs).toEqual({ seen: [0, 1, 10] });
  });

  test('a wait holds no worker, and the run goes on when it is over', async () => {
    const { start } = await newWorkflow(owner, [
      { id: 'past', type: 'wait', config: { until: '2020-01-01T00:00' } },
      { id: 'pause', type: 'wait', config: { seconds: '{{delay}}' } },
      transform('after', { delay: 'delay' }),
    ]);
    const [long, brief] = [await start({ delay: 86_400 }), await start({ delay: 0.3 })];
    const { outputs, node_trace } = await awaitRun(owner, brief);
    expect(outputs).toEqual({ delay: 0.3 });
    expect(
      Date.parse(node_trace[1].finished_at) - Date.parse(node_trace[1].started_at),
    ).toBeGreaterThanOrEqual(300);

    await awaitRun(owner, long, { status: 'running', node_trace: [{}, { status: 'waiting' }] });
    expect(
      await server.database.query('select job_id from lvng.workflow_runs where id = $1', [
        long.slice(-36),
      ]),
    ).toEqual([{ job_id: null }]);
    expect((await owner.delete(long)).body.message).toBe('Workflow run terminated successfully');
    expect(await owner.read(long)).toMatchObject({
      status: 'terminated',
      node_trace: [{}, { status: 'cancelled' }],
    });
    expect([(await owner.delete(long)).status, (await owner.post(`${long}/retry`)).status]).toEqual(
      [400, 409],
    );
  });
});

describe('a failure names its node and its cause', () => {
  const forever = (max_iterations: number, body: object) => ({
    nodes: [{ id: 'bad', type: 'while_loop', config: { when: 'true', max_iterations } }, body],
    edges: edges('bad:body>body body>bad'),
  });
  test.each([
    [[transform('bad', { x: 'missing + 1' })], /fields\.x: .*missing/],
    [
      [{ id: 'bad', type: 'condition', config: { branches: [{ name: 'x', when: 'text' }] } }],
      /true or false/,
    ],
    [
      [
        {
          id: 'bad',
          type: 'condition',
          config: { field: 'text', operator: 'greater_than', value: 1 },
        },
      ],
      /compared/,
    ],
    [[transform('bad', { a: 'text', b: 'text', c: 'text' })], /limit|over|too/],
    [[{ id: 'bad', type: 'wait', config: { seconds: '{{text}}' } }], /seconds must be a number/],
    [[{ id: 'bad', type: 'wait', config: { until: '2999-01-01' } }], /90 days/],
    [forever(3, transform('body', {})), /max_iterations, 3/],
    [forever(100, { id: 'body', type: 'start' }), /100/],
  ])('%#', async (definition, cause) => {
    const isLarge = JSON.stringify(definition).includes('"c":"text"');
    const run = await runOf(definition, { text: 'x'.repeat(isLarge ? 400_000 : 4) });
    expect(run).toMatchObject({
      status: 'failed',
      outputs: null,
      failed_node_id: 'bad',
      error: expect.stringMatching(/^Node "bad" failed: /),
    });
    expect(run.error).toMatch(cause);
  });

  test('U+0000 from an expression becomes U+FFFD, and the run goes on', async () => {
    const run = await runOf([transform('text', { x: '"a\\u0000b"' })]);
    expect(run).toMatchObject({ status: 'completed', outputs: { x: 'a\uFFFDb' } });
  });

  test("the run's outputs in all are limited too", async () => {
    const run = await runOf(forever(100, { id: 'body', type: 'start' }), {
      text: 'x'.repeat(900_000),
    });
    expect(run.error).toContain('32 MB');
  });
});

describe('starting', () => {
  test("inputs get the schema's defaults and checks, and undeclared ones pass", async () => {
    const inputs = {
      type: 'object',
      properties: { range: { type: 'string', default: 'week' }, to: { type: 'array' } },
      required: ['to'],
    };
    const { path } = await newWorkflow(owner, { nodes: [], inputs });
    const { status, body } = await owner.post(`${path}/execute`, { inputs: { to: [], extra: 1 } });
    expect([status, body.run]).toMatchObject([
      201,
      {
        status: 'running',
        outputs: null,
        finished_at: null,
        inputs: { range: 'week', to: [], extra: 1 },
      },
    ]);
    expect(body.data).toEqual(body.run);
    expect(
      (await owner.post(`${path}/execute`, { inputs: { to: 'x' } })).body.details,
    ).toMatchObject([{ field: 'inputs.to' }]);
    expect((await owner.read(`${path}/runs`)).count).toBe(1);
  });

  test('`wait` answers 200 with the ended run, also to a twin and a key that only executes, and 202 on a pause', async () => {
    const { path } = await newWorkflow(owner, [transform('a', { n: '1' })]);
    const key = (await newKey(owner, { scopes: ['workflows:execute'] })).with({
      'idempotency-key': 'once',
    });
    const answers = await atOnce(4, () => key.post(`${path}/execute?wait=1`));
    expect(answers).toMatchObject(
      Array(4).fill({
        status: 200,
        body: { run: { id: answers[0].body.run.id, outputs: { n: 1 } } },
      }),
    );
    const paused = await owner.post(
      `${(await newWorkflow(owner, [approval('ask')])).path}/execute?wait=true`,
    );
    expect([paused.status, paused.body.run.status]).toEqual([202, 'pending_approval']);
  });

  test("a session's runs share a history, and the same id from someone else is another session", async () => {
    const { admin, member } = await newTeam(server);
    const { path, run } = await newWorkflow(admin, [
      transform('a', {
        said: 'history.filter(m, m.role == "user").map(m, m.content.text) + [text]',
      }),
    ]);
    await run({ text: 'one' }, { session_id: 's' });
    expect((await run({ text: 'two' }, { session_id: 's' })).outputs.said).toEqual(['one', 'two']);
    const theirs = await member.create(`${path}/execute?wait=true`, {
      inputs: { text: 'three' },
      session_id: 's',
    });
    expect(theirs.outputs.said).toEqual(['three']);
  });

  test('the monthly quota is exact under a race of two servers, and is in the headers', async () => {
    const first = await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' });
    const servers = [first, await serverForTest({ LVNG_RATE_LIMIT_SCALE: '1' }, first.database)];
    const user = await newOwner(first);
    const { path } = await newWorkflow(user, []);
    const quotaOf = ({ headers }) =>
      ['limit', 'remaining'].map((name) => headers.get(`x-quota-${name}`));
    expect(quotaOf(await user.post(`${path}/execute`))).toEqual(['1000', '999']);

    // Far enough from the quota that the first of them do not wait for each other.
    await first.database.query('update lvng_private.run_counts set runs = 880');
    const answers = await atOnce(140, (index) =>
      user.on(servers[index % 2]).post(`${path}/execute`),
    );
    expect(statusesOf(answers)).toEqual([...Array(120).fill(201), ...Array(20).fill(429)]);
    const refused = answers.find(({ status }) => status === 429);
    expect([refused.body.code, quotaOf(refused)]).toEqual(['QUOTA_EXCEEDED', ['1000', '0']]);
    expect(refused.headers.get('x-quota-reset')).toMatch(/-01T00:00:00.000Z$/);
    expect((await user.read(`${path}/runs`)).count).toBe(121);

    await first.database.query(
      `update lvng_private.run_counts set month = month - interval '1 month'`,
    );
    expect(quotaOf(await user.post(`${path}/execute`))).toEqual(['1000', '999']);
  });
});
