import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { addModel, MODEL_KEY } from '../../support/models.ts';
import { newOwner } from '../../support/people.ts';
import { answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

test('the key is never shown, survives other changes, and does not follow to another origin', async () => {
  const [owner, provider] = [await newOwner(server), await newReceiver(answering(400))];
  const model = await addModel(owner, provider, { api_key: ` ${MODEL_KEY}\n` });
  const path = `/models/${model.id}`;
  for (const body of [
    model,
    { api_key: '' },
    { api_key: '***' },
    { base_url: `${provider.url}/other` },
  ]) {
    expect((await owner.ok('PATCH', path, body)).has_api_key).toBe(true);
  }
  await owner.create(`${path}/verify`);
  expect(provider.requests[0].headers.authorization).toBe(`Bearer ${MODEL_KEY}`);
  expect(
    JSON.stringify([model, await owner.read('/models'), await owner.read('/audit-log')]),
  ).not.toContain(MODEL_KEY);

  for (const body of [
    { base_url: server.url },
    { base_url: null },
    { base_url: server.url, api_key: '***' },
  ]) {
    expect((await owner.patch(path, body)).body.message).toBe(
      "api_key must be sent again when the model's origin changes",
    );
  }
  expect(await owner.ok('PATCH', path, { base_url: null, api_key: 'sk-another' })).toMatchObject({
    base_url: null,
    has_api_key: true,
  });
  expect((await owner.patch(path, { provider: 'xai' })).status).toBe(400);
  expect((await owner.ok('PATCH', path, { provider: 'xai', api_key: null })).has_api_key).toBe(
    false,
  );
});

test('each kind has one default, however many race for it', async () => {
  const owner = await newOwner(server);
  const models = await atOnce(8, (index) =>
    addModel(owner, server, {
      name: `${index}`,
      kind: index % 2 ? 'chat' : 'embedding',
      is_default: true,
    }),
  );
  await atOnce(4, (index) =>
    owner.ok('PATCH', `/models/${models[index].id}`, { is_default: true }),
  );
  const defaults = (await owner.read('/models')).filter((model) => model.is_default);
  expect(defaults.map(({ kind }) => kind).sort()).toEqual(['chat', 'embedding']);
});

test.for([
  [{ name: 'MAIN' }, '409 name'],
  [{ provider: 'acme' }, '400 provider'],
  [{ provider: 'ollama', base_url: null }, '400 base_url'],
  [{ provider: 'anthropic', kind: 'embedding' }, '400 kind'],
  [{ base_url: 'localhost:11434' }, '400 base_url'],
  [{ base_url: 'http://me:word@127.0.0.1' }, '400 base_url'],
  [{ api_key: 'two\nlines' }, '400 api_key'],
] as const)('%j is refused', async ([fields, refusal]) => {
  const owner = await newOwner(server);
  const { name: _name, ...model } = await addModel(owner, server);
  const { status, body } = await owner.post('/models', { ...model, name: 'other', ...fields });
  expect(`${status} ${body.details[0].field}`).toBe(refusal);
});

test('the registry filters, and lists every provider', async () => {
  const owner = await newOwner(server);
  const strongest = await owner.read(
    '/models/registry?provider=Anthropic&tier=1&supports_tools=true',
  );
  expect(new Set(strongest.map(({ provider, tier }) => `${provider} ${tier}`))).toEqual(
    new Set(['anthropic 1']),
  );
  expect(await owner.read('/models/registry/providers')).toHaveLength(11);
});
