import { type Module, operationsIn } from '../../core/modules/module.ts';
import { graphql } from './graphql.ts';
import * as modelRoutes from './routes/models.ts';
import * as registry from './routes/registry.ts';
import * as usage from './routes/usage.ts';
import * as verify from './routes/verify.ts';

export {
  type ChatModel,
  type ModelChoice,
  checkBudget,
  chooseChatModel,
  surveyModels,
} from './chat.ts';
export { type Embedder, findEmbedder } from './embedding.ts';
export { bytesFor, orEstimate, tokensIn, tokensOfAnswer } from './estimate.ts';
export { ModelFailure } from './failures.ts';
export type { ModelRequest, ProviderModel } from './language-model.ts';
export { loadModelKey } from './sources.ts';
export { tracedModelCall } from './span.ts';
export { ThinkBlockSplitter, withoutThinkBlock } from './think-block.ts';
export {
  type Spender,
  type Tokens,
  type Usage,
  addTokens,
  recordUsage,
  tokenUsage,
} from './usage.ts';

export const models: Module = {
  name: 'models',
  scopes: ['models'],
  operations: operationsIn(modelRoutes, verify, registry, usage),
  graphql,
};
