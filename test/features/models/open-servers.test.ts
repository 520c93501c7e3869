// What servers for open models do differently: reasoning in the text, no usage, small batches.
import * as fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import {
  ThinkBlockSplitter,
  withoutThinkBlock,
} from '../../../server/features/models/think-block.ts';
import {
  calling,
  messagesOf,
  newAgent,
  openStream,
  ownerWith,
  slowModel,
} from '../agents/scene.ts';
import { newLibrary } from '../knowledge/scene.ts';
import { awayFromEndOf } from '../../support/clock.ts';
import { addModel } from '../../support/models.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { chatServer, embedder } from './doubles.ts';

const server = await serverForFile();
const ownerWhoseModelSays = async (content?: string) =>
  ownerWith(server, await chatServer({ content }), { provider: 'ollama' });

beforeEach(() => awayFromEndOf('day'));

describe('a <think> block', () => {
  test.for([
    ['\n<think>a < b</think>\n\nYes <think>', 'a < b', 'Yes <think>'],
    ['<think></think>Yes', '', 'Yes'],
    ['<think>cut off </thi', 'cut off </thi', ''],
    ['Write <think>this</think>', '', 'Write <think>this</think>'],
    [' <thinker>', '', ' <thinker>'],
    ['<thi', '', '<thi'],
  ])(
    'in %j is told from the reply wherever the stream is cut',
    async ([answer, reasoning, text]) => {
      expect(withoutThinkBlock(answer)).toBe(text);
      const property = fc.property(fc.array(fc.nat(answer.length)), (places) => {
        const heard = { reasoning: '', text: '' };
        const splitter = new ThinkBlockSplitter((kind, delta) => void (heard[kind] += delta));
        const cuts = [0, ...places.toSorted((a, b) => a - b)];
        for (const [at, cut] of cuts.entries())
          splitter.hear('text', answer.slice(cut, cuts[at + 1]));
        splitter.end();
        expect(heard).toEqual({ reasoning, text });
      });
      await fc.assert(property, { seed: 4 });
    },
  );

  test('is streamed as thinking, and is neither in the reply nor in the session', async () => {
    const model = await slowModel();
    const owner = await ownerWith(server, model);
    const stream = await (await newAgent(owner)).stream('hi', { session_id: 's' });
    for (const delta of ['<th', 'ink>Hm', 'm</thi', 'nk>\n', '\nYes']) await model.say(delta);
    await model.finish();
    const { named } = await stream.end();
    expect(named('thinking')).toEqual([{ content: 'Hm' }, { content: 'm' }]);
    expect(named('message')).toEqual([{ content: 'Yes' }]);
    expect((await messagesOf(owner, 's'))[1].content).toBe('Yes');
  });

  test('is left out of a chat, of AG-UI text, and of the JSON for an output_schema', async () => {
    const owner = await ownerWhoseModelSays('<think>Is it {"score": 1}?</think>\n{"score": 2}');
    expect((await owner.create('/chat', { message: 'hi' })).content).toBe('{"score": 2}');

    const messages = [{ id: '1', role: 'user', content: 'hi' }];
    const { path } = await newAgent(owner);
    const stream = await openStream(owner, `${path}/ag-ui`, {
      threadId: 't',
      runId: 'r',
      messages,
    });
    const lines = (await stream.end()).raw().match(/(?<=^data: ).*/gm);
    expect(lines.map((line) => JSON.parse(line)).filter(({ delta }) => delta)).toMatchObject([
      { type: 'REASONING_MESSAGE_CONTENT', delta: 'Is it {"score": 1}?' },
      { type: 'TEXT_MESSAGE_CONTENT', delta: '{"score": 2}' },
    ]);

    const config = { prompt: 'Rate it', output_schema: { type: 'object', required: ['score'] } };
    const flow = await newWorkflow(owner, [{ id: 'ask', type: 'agent', config }]);
    expect((await flow.run()).outputs).toEqual({ score: 2 });
  });

  test('that was never closed holds no draft of a workflow', async () => {
    const nodes = [{ id: 'start', type: 'start' }];
    const owner = await ownerWhoseModelSays(`<think>Perhaps ${JSON.stringify({ nodes })} or`);
    const { body } = await owner.post('/workflows/parse', { instruction: 'Do nothing' });
    expect(body.workflow).toMatchObject({ valid: false, definition: null });
  });
});

describe('with no usage from the provider', () => {
  test('a streamed reply is estimated, its reasoning too, and uses up the budget', async () => {
    const owner = await ownerWhoseModelSays(`<think>${'a'.repeat(282)}</think>Yes`);
    await owner.ok('PUT', '/usage/budget', { daily_tokens: 100 });
    const agent = await newAgent(owner);
    const [{ usage }] = (await (await agent.stream('b'.repeat(300))).end()).named('done');
    expect(usage).toMatchObject({ output_tokens: 100 });
    expect(usage.input_tokens).toBeGreaterThanOrEqual(100);
    expect(await owner.read('/usage')).toMatchObject([usage]);
    expect((await agent.try('hi')).status).toBe(402);
  });

  test("a call's arguments are estimated", async () => {
    const agent = await newAgent(await ownerWhoseModelSays(), { memory: true });
    const { usage } = await agent.say(calling('memory_store', { content: 'a'.repeat(300) }));
    expect(usage.output_tokens).toBeGreaterThan(100);
  });

  test('drafting a workflow and verifying a model are estimated', async () => {
    for (const path of ['/workflows/parse', '/models/:id/verify']) {
      const owner = await ownerWhoseModelSays('Twelve bytes');
      const [{ id }] = await owner.read('/models');
      await owner.post(path.replace(':id', id), { instruction: 'Do nothing' });
      const [usage] = await owner.read('/usage');
      expect(usage).toMatchObject({ requests: 2, output_tokens: 8 });
      expect(usage.input_tokens).toBeGreaterThan(10);
    }
  });

  test('thinking that the client hangs up on is estimated', async () => {
    const model = await slowModel();
    const owner = await ownerWith(server, model);
    const stream = await (await newAgent(owner)).stream('hi');
    await model.say(`<think>${'a'.repeat(293)}`);
    await eventually(() => expect(stream.named('thinking')).toHaveLength(1));
    stream.hangUp();
    await eventually(async () =>
      expect(await owner.read('/usage')).toMatchObject([{ output_tokens: 100 }]),
    );
  });
});

describe('an embedding provider', () => {
  async function embedWith(maxTexts: number) {
    const [{ owner, add }, double] = [await newLibrary(server), await embedder(maxTexts)];
    await addModel(owner, double, { provider: 'openai_compatible', kind: 'embedding' });
    const paragraphs = Array.from({ length: 40 }, (_, index) => `Part ${index}. `.repeat(100));
    const file = await add('long.md', paragraphs.join('\n\n'));
    return { owner, file, double, sizes: double.bodies().map(({ input }) => input.length) };
  }

  test('that takes 10 texts a request gets each passage once, and the tokens are estimated', async () => {
    const { owner, file, sizes } = await embedWith(10);
    expect(file).toMatchObject({ embedding_error: null, embedded_with: expect.any(String) });
    expect(file.passage_count).toBeGreaterThan(20);
    const taken = sizes.filter((size) => size <= 10);
    expect(taken.reduce((sum, size) => sum + size)).toBe(file.passage_count);
    expect(sizes.length - taken.length).toBeLessThanOrEqual(3);
    expect((await owner.read('/usage'))[0].input_tokens).toBeGreaterThan(10_000);
  });

  test('that refuses even one text leaves its reason on the file', async () => {
    const { file } = await embedWith(0);
    expect(file).toMatchObject({
      status: 'ready',
      embedding_error: expect.stringContaining('at most 0 texts'),
    });
  });
});
