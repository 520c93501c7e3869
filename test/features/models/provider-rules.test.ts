import { describe, expect, test } from 'vitest';
import { withOtherAddress } from '../../../server/features/models/providers.ts';
import { calling, newAgent, newTool, ownerWith } from '../agents/scene.ts';
import { addModel, operatorModel } from '../../support/models.ts';
import { newOwner } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { awaitRun, newWorkflow } from '../../support/workflows.ts';
import { chatServer, claude, deepSeek, openAi } from './doubles.ts';

const server = await serverForFile();
const remember = calling('memory_store', { content: 'Likes tea' });
const recall = calling('memory_recall');

/** One session with an agent that has the memory tools. `say` gives the reply, or the error. */
async function session(owner, { isStreamed = false, ...fields } = {}) {
  const agent = await newAgent(owner, { memory: true, ...fields });
  return async (message: string) => {
    if (!isStreamed) {
      const { body } = await agent.try(message, { session_id: 's' });
      return body.data?.content ?? body.message;
    }
    const { text, named } = await (await agent.stream(message, { session_id: 's' })).end();
    return named('error')[0]?.message ?? text();
  };
}

describe('Claude', () => {
  const current = { provider: 'anthropic', model: 'claude-sonnet-5-5' };
  const blocksIn = ({ messages }) =>
    messages.flatMap(({ content }) => content).filter(({ type }) => type.endsWith('thinking'));

  test.for([
    { isStreamed: false, isRedacted: false },
    { isStreamed: true, isRedacted: false },
    { isStreamed: true, isRedacted: true },
  ])('a session goes on after a note has changed the system prompt: %j', async (how) => {
    const double = await claude(how);
    const say = await session(await ownerWith(server, double, current), {
      isStreamed: how.isStreamed,
    });
    expect([await say(remember), await say('Hello')]).toEqual(['Done', 'Done']);
    expect(double.bodies().map((body) => blocksIn(body).length)).toEqual([0, 1, 1]);
    expect(double.refusals).toEqual([]);
  });

  test('a session goes on after its history is trimmed', async () => {
    const double = await claude();
    const say = await session(await ownerWith(server, double, current), { max_context_size: 1000 });
    for (const message of ['a'.repeat(1500), recall, 'b'.repeat(1500)])
      expect(await say(message)).toBe('Done');
    const last = double.bodies().at(-1);
    expect([last.messages[0].content[0].text, blocksIn(last).length]).toEqual([recall, 1]);
    expect(double.refusals).toEqual([]);
  });

  test('a held turn goes on although its agent was changed meanwhile', async () => {
    const double = await claude();
    const owner = await ownerWith(server, double, current);
    await newTool(owner);
    await owner.create('/action-policies', { action: '*lookup', decision: 'pending_approval' });
    const agent = await newAgent(owner, { tools: ['orders.lookup'] });
    const config = { agent: 'helper', prompt: '{{text}}' };
    const flow = await newWorkflow(owner, [{ id: 'ask', type: 'agent', config }]);
    const run = await flow.run({ text: calling('orders__lookup', { id: 7 }) });
    expect(run.status).toBe('pending_approval');
    await owner.ok('PATCH', agent.path, { system_prompt: 'Be brief' });
    await owner.create(`/approvals/${(await owner.read('/approvals'))[0].id}/approve`);
    expect((await awaitRun(owner, `${flow.path}/runs/${run.id}`)).outputs).toBe('Done');
    expect([blocksIn(double.bodies()[1]).length, double.refusals]).toEqual([1, []]);
  });

  test.for(['claude-haiku-4-5', 'claude-opus-5', 'claude-opus-5-20260901'])(
    '%s is not sent an option that it lacks',
    async (model) => {
      const double = await claude({ binds: false });
      const say = await session(await ownerWith(server, double, { ...current, model }));
      expect([await say(remember), await say('Hello')]).toEqual(['Done', 'Done']);
      expect(double.refusals).toEqual([]);
    },
  );

  test("thinking is left out once it is refused: under a proxy's alias, or with another account", async () => {
    const double = await claude();
    const owner = await newOwner(server);
    const { id } = await addModel(owner, double, { ...current, model: 'smart' });
    const say = await session(owner);
    expect([await say(remember), await say('Hello')]).toEqual(['Done', 'Done']);
    await owner.ok('PATCH', `/models/${id}`, { ...current, api_key: 'sk-another' });
    expect(await say('Hello')).toBe('Done');
    expect(double.refusals).toEqual([
      expect.stringContaining('bound'),
      expect.stringContaining('signature'),
    ]);
  });
});

describe('OpenAI', () => {
  const azure = { provider: 'azure_openai' };

  describe.each([false, true])('streamed: %s', (isStreamed) => {
    test.for([
      [{ model: 'gpt-6.2-astra' }, '/v1/responses'],
      [{ model: 'gpt-5.5-2026-04-23' }, '/v1/responses'],
      [{ ...azure, model: 'gpt-6.1-sol' }, '/openai/v1/responses'],
    ] as const)('%j uses tools with its reasoning, and stores nothing', async ([fields, path]) => {
      const double = await openAi();
      const say = await session(await ownerWith(server, double, fields), { isStreamed });
      expect([await say(remember), await say('Hello')]).toEqual(['Done', 'Done']);
      expect(double.paths()).toEqual([path, path, path]);
      expect(double.bodies().map(({ store }) => store)).toEqual([false, false, false]);
      expect(double.bodies()[1].input).toContainEqual(
        expect.objectContaining({ type: 'reasoning', encrypted_content: 'sealed' }),
      );
    });
  });

  test.for([{ ...azure, model: 'production' }, { model: 'gpt-9' }])(
    '%j, which no catalog has, is found to need Responses once',
    async (fields) => {
      const double = await openAi();
      const say = await session(await ownerWith(server, double, fields));
      expect([await say(remember), await say('Hello')]).toEqual(['Done', 'Done']);
      expect(double.refusals).toEqual([expect.stringContaining('Function tools')]);
    },
  );

  test.for([
    ['gpt-4o', 404, 0],
    ['llama3.2', 404, 0],
    ['gpt-5.5', 404, 1],
    ['gpt-5.4', 500, 2],
  ] as const)('%s works where Responses answers %i', async ([model, status, tries]) => {
    const double = await chatServer({ statusOfOtherRoutes: status });
    const say = await session(await ownerWith(server, double, { model }));
    expect(await say(remember)).toBe('Done');
    expect(double.refusals).toHaveLength(tries);
  });

  test("a session that began in Chat Completions goes on with the operator's newest model", async () => {
    const double = await openAi();
    const settings = { ...operatorModel(double), LVNG_MODEL_NAME: 'gpt-6.2-sol' };
    const owner = await newOwner(await serverForTest(settings, server.database));
    const { id } = await addModel(owner, await chatServer());
    const say = await session(owner);
    await say(recall);
    await owner.ok('DELETE', `/models/${id}`);
    expect([await say(remember), double.refusals]).toEqual(['Done', []]);
    expect(double.bodies()[0].input.filter(({ call_id }) => call_id)).toHaveLength(2);
  });

  test.for([
    ['', 'deployments/production/embeddings?api-version=2024-10-21'],
    ['/openai/deployments/production', 'deployments/production/embeddings?api-version=2024-10-21'],
    ['/openai/v1/', 'v1/embeddings'],
    ['/openai/v1/responses', 'v1/embeddings'],
  ])('an Azure base URL may end in "%s"', async ([ending, embeddings]) => {
    const double = await openAi();
    const owner = await newOwner(server);
    const verify = async (kind: string) => {
      const fields = { ...azure, name: kind, kind, model: 'production' };
      const { id } = await addModel(owner, { url: double.url + ending }, fields);
      return owner.create(`/models/${id}/verify`);
    };
    expect(await verify('chat')).toMatchObject({ error: null, tool_calling: 'supported' });
    expect(await verify('embedding')).toMatchObject({ error: null });
    expect(double.paths().at(-1)).toBe(`/openai/${embeddings}`);
  });
});

describe('DeepSeek', () => {
  const thoughtsIn = ({ messages }) =>
    messages.filter(({ role }) => role === 'assistant').map((one) => one.reasoning_content);

  test.for([
    ['deepseek', false],
    ['deepseek', true],
    ['openai', false],
    ['openrouter', false],
  ] as const)(
    'by %s, streamed %s, every answer has its reasoning',
    async ([provider, isStreamed]) => {
      const double = await deepSeek();
      const owner = await ownerWith(server, double, { provider, model: 'deepseek-v4-pro' });
      const say = await session(owner, { isStreamed });
      for (const message of ['Hello', remember, 'Bye']) expect(await say(message)).toBe('Done');
      expect(thoughtsIn(double.bodies().at(-1))).toEqual(['thought 1', 'thought 2', 'thought 3']);
    },
  );

  test('an answer that was stored with no reasoning gets a blank', async () => {
    const double = await deepSeek();
    const owner = await ownerWith(server, await chatServer());
    const say = await session(owner);
    await say('Hello');
    await addModel(owner, double, { name: 'new', provider: 'deepseek', is_default: true });
    expect(await say(remember)).toBe('Done');
    expect(thoughtsIn(double.bodies().at(-1))).toEqual([' ', 'thought 1']);
  });
});

describe('Z.ai', () => {
  test('is at its international host, and a bare origin gets its path', async () => {
    const double = await chatServer();
    const owner = await ownerWith(server, double, { provider: 'zai' });
    expect(await owner.read('/models/registry/providers')).toContainEqual(
      expect.objectContaining({ provider: 'zai', base_url: 'https://api.z.ai/api/paas/v4' }),
    );
    await owner.create('/chat', { message: 'Hello' });
    expect(double.paths()).toEqual(['/api/paas/v4/chat/completions']);
  });

  test.for([
    ['api.z.ai', null, ['api.z.ai']],
    ['open.bigmodel.cn', null, ['api.z.ai', 'open.bigmodel.cn']],
    ['open.bigmodel.cn', 'https://api.z.ai', ['api.z.ai']],
    ['neither host', undefined, ['api.z.ai']],
  ] as const)('a key of %s with the base URL %s goes to %j', async ([home, baseUrl, hosts]) => {
    const asked = [];
    const fetch = async (url, { body }) => {
      const { host } = new URL(url);
      if (body === 'the prompt') asked.push(host);
      return new Response('{}', { status: host === home ? 200 : 401 });
    };
    const endpoint = { provider: 'zai', baseUrl } as never;
    await withOtherAddress(fetch, endpoint)('https://api.z.ai/api/paas/v4/chat/completions', {
      body: 'the prompt',
    });
    expect(asked).toEqual(hosts);
  });
});
