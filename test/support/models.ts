import { LLMock } from '@copilotkit/aimock';
import { afterAll, onTestFinished } from 'vitest';
import type { Client } from './client.ts';

/** It speaks each provider's wire format, and answers by its fixtures: `onMessage`, `on`, `nextRequestError`. */
export type ModelDouble = LLMock;

export const MODEL_KEY = 'sk-test-0123456789abcdef';

const start = () => LLMock.create({ host: '127.0.0.1', port: 0 });

/** On loopback, until the file's tests are done. Call it at the top. */
export async function modelDoubleForFile() {
  const double = await start();
  afterAll(() => double.stop());
  return double;
}

export async function modelDoubleForTest() {
  const double = await start();
  onTestFinished(() => double.stop());
  return double;
}

let greeter: Promise<ModelDouble> | undefined;

/** Answers everything with "Hello", for all the files that this process runs. */
export const greeterForWorker = () =>
  (greeter ??= start().then((double) => double.onMessage(/.*/s, { content: 'Hello' })));

/** Adds a model that the double answers for: OpenAI's chat, unless `fields` say otherwise. */
export function addModel(admin: Client, double: { url: string }, fields = {}) {
  return admin.create('/models', {
    name: 'main',
    provider: 'openai',
    model: 'gpt-4o',
    base_url: double.url,
    api_key: MODEL_KEY,
    ...fields,
  });
}

/** The settings that make the double the operator's model. */
export const operatorModel = (double: { url: string }) => ({
  LVNG_MODEL_PROVIDER: 'openai',
  LVNG_MODEL_NAME: 'gpt-4o-mini',
  LVNG_MODEL_BASE_URL: double.url,
  LVNG_MODEL_API_KEY: 'sk-operator-0123456789',
});
