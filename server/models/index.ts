import type { Operation } from '../core/operations/define.ts';
import * as models from './routes/models.ts';
import * as registry from './routes/registry.ts';
import * as usage from './routes/usage.ts';
import * as verify from './routes/verify.ts';

// To use a model, from a request or a job:
//
//   const model = await chooseChatModel({ services, inScope }, { name, header, setHeader });
//   const { text, usage } = await generateText({ model: model.languageModel, prompt })
//     .catch((error) => Promise.reject(model.explain(error)));
//   await inScope((db) => recordUsage(db, model, usage, { agentId }));
export {
  type ChatModel,
  type ModelChoice,
  checkBudget,
  chooseChatModel,
  chooseChatModelIn,
  surveyModels,
} from './chat.ts';
export { type Embedder, findEmbedder } from './embedding.ts';
export { ModelFailure } from './failures.ts';
export { loadModelKey } from './sources.ts';
export { tracedModelCall } from './span.ts';
export { type Spender, type Tokens, recordUsage } from './usage.ts';

export const modelOperations: Operation[] = [models, verify, registry, usage].flatMap((module) =>
  Object.values<Operation>(module),
);
