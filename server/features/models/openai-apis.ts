// OpenAI and Azure have two APIs. The newest models take tools only in Responses, while many servers
// that stand in for OpenAI have only Chat Completions. So Chat Completions is used wherever it serves
// as well, and when one API refuses a model that may need the other, the other is tried.
import { LRUCache } from 'lru-cache';
import { hashSecret } from '../../core/credentials/secrets.ts';
import type { Endpoint } from './endpoint.ts';
import { statusOf } from './failures.ts';
import { type ModelRequest, type ProviderModel, intercept } from './language-model.ts';

type Api = 'chat' | 'responses';
type Catalog = typeof import('@ai-sdk/openai').openaiModelCapabilities;

const NO_SUCH_ROUTE = [404, 405, 501];

/** The API that answered where the other would not, so that later calls go straight to it. */
const learned = new LRUCache<string, Api>({ max: 10_000, ttl: 3600_000 });

/** The APIs to try, in order. */
function apisFor(catalog: Catalog, { provider, model }: Endpoint, request: ModelRequest): Api[] {
  const endpoints = catalog(model.replace(/-\d{4}-\d\d-\d\d$/, ''))?.endpoints;
  if (!endpoints) {
    // An Azure deployment has any name, and a model can be newer than the catalog.
    const mayNeedResponses = provider === 'azure_openai' || /^(gpt-|o\d)/.test(model);
    return mayNeedResponses ? ['chat', 'responses'] : ['chat'];
  }
  const chat = endpoints.chat?.capabilities;
  const losesReasoning = chat?.reasoning.support === true && !chat.tools.withReasoning;
  return !chat || (losesReasoning && request.tools?.length) ? ['responses', 'chat'] : ['chat'];
}

function isWorthTheOther(refused: Api, status: number | undefined): boolean {
  // A server without Responses may answer with any status.
  if (refused === 'responses') return status !== undefined && status !== 429;
  return status === 400 || status === 404;
}

/** Responses would otherwise keep each answer at the provider, and expect its id back. */
function unstored(request: ModelRequest): ModelRequest {
  const openai = { store: false, strictJsonSchema: false };
  return { ...request, providerOptions: { ...request.providerOptions, openai } };
}

export function byEitherApi(
  models: Record<Api, ProviderModel>,
  catalog: Catalog,
  endpoint: Endpoint,
): ProviderModel {
  return intercept(models.chat, async (request, send) => {
    const by = (api: Api): ReturnType<typeof send> =>
      send(models[api], api === 'responses' ? unstored(request) : request);
    const apis = apisFor(catalog, endpoint, request);
    if (apis.length === 1) return by('chat');

    const key = hashSecret(JSON.stringify(endpoint)).toString('hex');
    const first = learned.get(key) ?? apis[0] ?? 'chat';
    const second = first === 'chat' ? 'responses' : 'chat';
    try {
      return await by(first);
    } catch (refusal) {
      if (!isWorthTheOther(first, statusOf(refusal))) throw refusal;
      const isMissing = NO_SUCH_ROUTE.includes(statusOf(refusal) ?? 0);
      try {
        const answer = await by(second);
        // A passing failure of Responses must not switch reasoning off for an hour.
        if (second === 'responses' || isMissing) learned.set(key, second);
        return answer;
      } catch (error) {
        const status = statusOf(error);
        const saysMore = status && !NO_SUCH_ROUTE.includes(status) && (isMissing || status >= 429);
        throw saysMore ? error : refusal;
      }
    }
  });
}
