import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { PROVIDER_NAMES, PROVIDERS } from '../../../server/core/model-providers.ts';
import { addModel, MODEL_KEY, modelDoubleForFile } from '../../support/models.ts';
import { newOwner } from '../../support/people.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const double = await modelDoubleForFile();
double.onMessage('get_time', { toolCalls: [{ name: 'get_time', arguments: '{}' }] });
double.onMessage('pong', { content: 'pong', usage: { input_tokens: 7, output_tokens: 2 } });

async function verify(target: { url: string }, fields = {}, on = server) {
  const owner = await newOwner(on);
  const { id } = await addModel(owner, target, fields);
  return { owner, ...(await owner.create(`/models/${id}/verify`)) };
}

const refusing =
  (status: number, message: string) =>
  ({ response }) =>
    response
      .writeHead(status, { 'content-type': 'application/json' })
      .end(JSON.stringify({ error: { message } }));

describe.each(PROVIDER_NAMES)('%s', (provider) => {
  test('answers and calls a tool, and its tokens are counted', async () => {
    const { owner, ...result } = await verify(double, { provider });
    expect(result).toEqual({
      connectivity: 'ok',
      tool_calling: 'supported',
      response_time_ms: expect.any(Number),
      model_name: 'gpt-4o',
      provider,
      error: null,
    });
    expect(await owner.read('/usage?group_by=model')).toMatchObject([
      { model: 'main', requests: 2 },
    ]);
  });

  test('is sent its own key, and never one from the environment', async () => {
    const elsewhere = await newReceiver();
    for (const prefix of ['OPENAI', 'ANTHROPIC', 'GOOGLE_GENERATIVE_AI', 'AZURE']) {
      vi.stubEnv(`${prefix}_API_KEY`, 'sk-of-the-environment');
      vi.stubEnv(`${prefix}_BASE_URL`, elsewhere.url);
    }
    onTestFinished(() => void vi.unstubAllEnvs());
    const receiver = await newReceiver(answering(400));
    await verify(receiver, { provider });
    await verify(receiver, { provider, api_key: null });

    const [path, header, value] = {
      anthropic: ['/v1/messages', 'x-api-key', MODEL_KEY],
      google: ['/v1beta/models/gpt-4o:generateContent', 'x-goog-api-key', MODEL_KEY],
      zai: ['/api/paas/v4/chat/completions', 'authorization', `Bearer ${MODEL_KEY}`],
      azure_openai: [
        '/openai/deployments/gpt-4o/chat/completions?api-version=2024-10-21',
        'api-key',
        MODEL_KEY,
      ],
    }[provider] ?? ['/v1/chat/completions', 'authorization', `Bearer ${MODEL_KEY}`];
    const [withKey, withNone] = receiver.requests;
    expect([withKey.url, withKey.headers[header]]).toEqual([path, value]);
    expect(JSON.stringify(withNone.headers)).not.toMatch(/sk-/);
    expect(elsewhere.requests).toEqual([]);
  });

  if (PROVIDERS[provider].hasEmbeddings) {
    test('embeds', async () => {
      expect(await verify(double, { provider, kind: 'embedding' })).toMatchObject({
        connectivity: 'ok',
        tool_calling: 'skipped',
      });
    });
  }
});

test.for(['', '/', '/v1', '/v1/', '/v1/chat/completions'])(
  'a base URL may end in "%s"',
  async (ending) => {
    const receiver = await newReceiver(answering(400));
    await verify({ url: receiver.url + ending }, { provider: 'ollama' });
    expect(receiver.requests.map(({ url }) => url)).toEqual(['/v1/chat/completions']);
  },
);

test.for([
  [refusing(401, `Incorrect key: ${MODEL_KEY.slice(0, 12)}…`), 'refused its API key (HTTP 401)'],
  [refusing(404, `No model for ${MODEL_KEY}\0`), 'failed (HTTP 404): No model for ***\uFFFD'],
  [refusing(429, 'Slow down'), "is over its provider's rate limit: Slow down"],
  [
    ({ response }) => response.end('<html>'),
    'did not answer as openai does: check its provider and base_url',
  ],
  [
    ({ response }) => response.destroy(),
    'gave no answer. The connection was closed before the answer was complete',
  ],
] as const)('a failure is told with no secret in it: %#', async ([answer, words]) => {
  expect(await verify(await newReceiver(answer))).toMatchObject({
    connectivity: 'error',
    tool_calling: 'skipped',
    error: `The model main ${words}`,
  });
  expect(server.log.join()).not.toContain(MODEL_KEY.slice(0, 12));
});

test('silence ends the call, before the answer or in the middle of it', async () => {
  const impatient = await serverForTest({ LVNG_MODEL_TIMEOUT_MS: '200' }, server.database);
  for (const answer of [holding, ({ response }) => response.write('{')]) {
    const { error } = await verify(await newReceiver(answer), {}, impatient);
    expect(error).toBe('The model main did not answer in time');
  }
});

test('a model that refuses tools is connected all the same', async () => {
  double.prependFixture({
    match: { model: 'plain', userMessage: 'get_time' },
    response: { error: { message: 'No tools' }, status: 400 },
  });
  expect(await verify(double, { model: 'plain' })).toMatchObject({
    connectivity: 'ok',
    tool_calling: 'not_detected',
  });
});

test('the key does not follow a redirect to another origin', async () => {
  const elsewhere = await newReceiver(answering(400));
  for (const status of [302, 307])
    await verify(await newReceiver(answering(status, { location: elsewhere.url })));
  expect(elsewhere.requests).toHaveLength(1);
  expect(JSON.stringify(elsewhere.requests[0].headers)).not.toContain(MODEL_KEY);
});

test('a private address is refused when it is saved, and again when it is called', async () => {
  const guarded = await serverForTest({ LVNG_OUTBOUND_ALLOW: '' }, server.database);
  const receiver = await newReceiver();
  const owner = await newOwner(server);
  const { id } = await addModel(owner, receiver);
  const saving = await owner.on(guarded).patch(`/models/${id}`, { base_url: receiver.url });
  expect([saving.status, saving.body.message]).toEqual([
    400,
    expect.stringContaining('LVNG_OUTBOUND_ALLOW'),
  ]);
  expect((await owner.on(guarded).create(`/models/${id}/verify`)).error).toContain(
    'not a public address',
  );
  expect(receiver.requests).toEqual([]);
});
