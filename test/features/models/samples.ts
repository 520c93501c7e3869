import { defineSamples } from '../../isolation/define-samples.ts';
import { addModel, greeterForWorker } from '../../support/models.ts';

export default defineSamples({
  /** A model with a key, some use of it, and a budget. */
  async seed({ owner, marker }) {
    const greeter = await greeterForWorker();
    const [model] = await Promise.all([
      addModel(owner, greeter, { name: marker }),
      owner.ok('PUT', '/usage/budget', { daily_tokens: 1_000_000 }),
    ]);
    await owner.create(`/models/${model.id}/verify`);
    return { ids: { models: model.id } };
  },
  operations: {
    models_create: {
      takes: 'admin',
      body: ({ owner }) => ({
        name: `new-${crypto.randomUUID()}`,
        provider: 'ollama',
        model: 'new',
        base_url: owner.url,
      }),
    },
    models_delete: { takes: 'admin' },
    models_get: { takes: 'models:read' },
    models_list: { takes: 'models:read' },
    models_update: { takes: 'admin', body: () => ({ model: 'changed' }) },
    models_verify: { takes: 'models:execute', adminsOnly: true },
    model_registry_list: { takes: 'models:read' },
    model_providers_list: { takes: 'models:read' },
    usage_get_budget: { takes: 'models:read', adminsOnly: true },
    usage_list: { takes: 'models:read', adminsOnly: true },
    usage_set_budget: { takes: 'admin', body: () => ({ daily_tokens: 2_000_000 }) },
  },
});
