import { expect, test } from 'vitest';
import { addModel, modelDoubleForTest } from '../../support/models.ts';
import { newColleague, newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

const doubling = {
  nodes: [{ id: 'double', type: 'transform', config: { fields: { twice: 'n * 2' } } }],
};
const acting = (action: string, config = {}) => ({
  nodes: [{ id: 'act', type: 'integration', action, config }],
});

/** A customer whose model gives these answers, in order. */
async function scene(answers: unknown[], fields = {}) {
  const [owner, double] = [await newOwner(server), await modelDoubleForTest()];
  await addModel(owner, double, fields);
  double.onMessage(/.*/s, () => {
    const answer = answers.shift();
    return { content: typeof answer === 'string' ? answer : JSON.stringify(answer) };
  });
  return {
    owner,
    parse: async (body = {}, caller: Pick<typeof owner, 'post'> = owner) =>
      (await caller.post('/workflows/parse', { instruction: 'Double the number', ...body })).body,
    prompts: () => double.getRequests().map(({ body }) => JSON.stringify(body.messages)),
  };
}

test.for(['openai', 'anthropic', 'google'])(
  'by %s, the definition and the schedule can be saved as they are',
  async (provider) => {
    const schedule = { cron_expression: '0 9 * * 1', timezone: 'Europe/Paris' };
    const { owner, parse, prompts } = await scene(
      [{ name: 'Doubler', definition: doubling, schedule, confidence: 0.9 }],
      { provider },
    );
    const { workflow, definition, ...answer } = await parse({
      instruction: undefined,
      description: 'Every Monday, double it',
    });
    expect(workflow).toMatchObject({
      type: 'generated',
      name: 'Doubler',
      steps: doubling.nodes,
      confidence: 0.9,
      valid: true,
      definition,
    });
    expect([answer.schedule, prompts().length]).toEqual([schedule, 1]);

    const { id } = await owner.create('/workflows', workflow);
    await owner.create(`/workflows/${id}/schedules`, answer.schedule);
    expect(
      (await owner.create(`/workflows/${id}/execute?wait=true`, { inputs: { n: 4 } })).outputs,
    ).toEqual({ twice: 8 });
  },
);

test.for([
  `Here it is {as asked}:\n\`\`\`json\n${JSON.stringify({ definition: doubling })}\n\`\`\`\nEnjoy {it}.`,
  `<think>{hm}</think>${JSON.stringify(doubling)}`,
  JSON.stringify({ workflow: { steps: doubling.nodes } }),
])('an answer in another shape is read: %#', async (answer) => {
  expect(await (await scene([answer])).parse()).toMatchObject({
    definition: doubling,
    schedule: null,
  });
});

test.for([
  ['I cannot help with that', 'The answer is not a JSON object'],
  [{ definition: { nodes: [] } }, 'has no nodes'],
  [{ definition: acting('salesforce.query') }, 'there is no action named salesforce.query'],
  [
    { definition: { ...doubling, edges: [{ source: 'double', target: 'nowhere' }] } },
    'edges.0.target',
  ],
  [{ definition: doubling, schedule: { cron_expression: 'Mondays' } }, 'must be five cron fields'],
  [{ name: '\0', definition: doubling }, 'U+0000'],
] as const)(
  'a faulty answer is repaired once, and then called invalid: %#',
  async ([faulty, problem]) => {
    const { owner, parse, prompts } = await scene([
      faulty,
      { definition: doubling },
      faulty,
      faulty,
    ]);
    expect((await parse()).workflow).toMatchObject({ valid: true, errors: [] });
    expect(prompts()[1]).toContain(problem);

    expect(await parse()).toMatchObject({
      definition: null,
      workflow: { valid: false, errors: [expect.stringContaining(problem)] },
    });
    expect(await owner.read('/usage')).toMatchObject([{ requests: 4 }]);
  },
);

test("the model is shown the customer's own catalog, and what is not ready is a warning", async () => {
  const { owner, parse, prompts } = await scene(
    [
      acting('orders.lookup'),
      acting('slack.post_message', { channel: '#a', message: 'b' }),
      acting('crm.query'),
    ].map((definition) => ({ definition })),
  );
  await owner.create('/tools', { name: 'orders.lookup', url: `${server.url}/{{number}}` });
  await (await newOwner(server)).create('/tools', { name: 'of.another', url: server.url });
  const narrow = await newKey(owner, { scopes: ['workflows:execute'] });

  expect((await parse({}, narrow)).workflow).toMatchObject({
    valid: true,
    warnings: ['Node "act": orders.lookup needs number'],
  });
  expect(prompts()[0]).toMatch(/email\.send.*orders\.lookup/);
  expect(prompts()[0]).not.toContain('of.another');
  expect((await parse()).workflow).toMatchObject({
    valid: true,
    warnings: [expect.stringMatching(/slack/i)],
  });
  expect((await parse({ context: { availableTools: ['crm.query'] } })).workflow).toMatchObject({
    valid: true,
    warnings: ['Node "act": there is no action named crm.query'],
  });
});

test('a definition that names a secret is valid only for one who may save it', async () => {
  const answer = {
    nodes: [{ id: 'get', type: 'http', config: { url: `${server.url}/{{secrets.KEY}}` } }],
  };
  const { owner, parse } = await scene([answer, answer, answer]);
  expect((await parse()).workflow.valid).toBe(true);
  expect((await parse({}, await newColleague(owner))).workflow.errors).toEqual([
    expect.stringContaining('only an admin'),
  ]);
});

test('no token is spent for a disabled workspace', async () => {
  const { owner, parse, prompts } = await scene([doubling]);
  const { id } = await owner.create('/workspaces', { name: 'Off', enabled: false });
  expect(await parse({ workspace_id: id })).toMatchObject({
    code: 'CONFLICT',
    message: 'Nothing runs in a disabled workspace',
  });
  expect(prompts()).toEqual([]);
});

test('it takes five characters, and a model', async () => {
  const owner = await newOwner(server);
  for (const body of [{}, { instruction: ' abc  ' }]) {
    expect((await owner.post('/workflows/parse', body)).body.details[0].field).toBe('instruction');
  }
  const { status, body } = await owner.post('/workflows/parse', { instruction: 'Double it' });
  expect([status, body.code, body.message]).toEqual([
    503,
    'MODEL_NOT_CONFIGURED',
    expect.stringMatching(/POST \/api\/v2\/models.*LVNG_MODEL_PROVIDER/),
  ]);
});
