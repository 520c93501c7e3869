import type { Client } from '../support/client.ts';
import { addModel, type ModelDouble } from '../support/models.ts';

/** A model with a key, some use of it, and a budget. */
export async function buildModels(owner: Client, double: ModelDouble, marker: string) {
  const [model] = await Promise.all([
    addModel(owner, double, { name: marker }),
    owner.ok('PUT', '/usage/budget', { daily_tokens: 1_000_000 }),
  ]);
  await owner.create(`/models/${model.id}/verify`);
  return { models: model.id };
}
