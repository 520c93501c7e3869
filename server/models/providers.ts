import type { EmbeddingModel, LanguageModel } from 'ai';
import { PROVIDERS, type ProviderName } from '../core/model-providers.ts';
import { type Fetch, limitedFetch } from '../core/outbound/fetch.ts';
import type { Services } from '../core/services.ts';

/** The SDK would take a model's bare name too, and send it to its own gateway. */
export type ProviderModel = Exclude<LanguageModel, string>;
type ProviderEmbedder = Exclude<EmbeddingModel, string>;

/** All that it takes to reach a model. */
export interface Endpoint {
  provider: ProviderName;
  model: string;
  baseUrl: string | null;
  apiVersion: string | null;
  apiKey: string | null;
  /** The operator chose the address, so it may be a private one. */
  isTrusted: boolean;
}

interface Client {
  chat: () => ProviderModel;
  embedding: () => ProviderEmbedder;
}

const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
const AZURE_API_VERSION = '2024-10-21';
const WITHOUT_JSON_SCHEMAS: ProviderName[] = ['deepseek', 'zai'];

// The SDK would print them past our log, for each setting that a provider ignores.
globalThis.AI_SDK_LOG_WARNINGS = false;

/** People paste a bare origin, or the whole address of the chat route. */
export function addressOf(provider: ProviderName, baseUrl: string | null | undefined): string {
  const { address = '', path = '/v1' } = PROVIDERS[provider];
  if (!baseUrl) return address;
  const { origin, pathname } = new URL(baseUrl);
  return origin + (pathname.replace(/(\/chat\/completions|\/embeddings)?\/*$/, '') || path);
}

function fetchFor({ config, outbound }: Services, isTrusted: boolean): Fetch {
  const limits = { silenceMs: config.LVNG_MODEL_TIMEOUT_MS, maxBytes: MAX_ANSWER_BYTES };
  if (!isTrusted) return outbound.fetcher(limits);
  return limitedFetch(
    ({ url, ...request }, signal) => fetch(url, { ...request, signal, redirect: 'manual' }),
    limits,
  );
}

export async function connect(services: Services, endpoint: Endpoint): Promise<Client> {
  const { provider, model } = endpoint;
  // Both are always given, if only as empty text: the packages would look in the environment.
  const baseURL = addressOf(provider, endpoint.baseUrl);
  const apiKey = endpoint.apiKey ?? '';
  const settings = { baseURL, apiKey, fetch: fetchFor(services, endpoint.isTrusted) };

  if (provider === 'openai') {
    const openai = (await import('@ai-sdk/openai')).createOpenAI(settings);
    // Chat Completions, which the many servers that stand in for OpenAI have too.
    return { chat: () => openai.chat(model), embedding: () => openai.embeddingModel(model) };
  }
  if (provider === 'anthropic') {
    const anthropic = (await import('@ai-sdk/anthropic')).createAnthropic(settings);
    return { chat: () => anthropic.chat(model), embedding: () => anthropic.embeddingModel(model) };
  }
  if (provider === 'google') {
    const google = (await import('@ai-sdk/google')).createGoogle(settings);
    return { chat: () => google.chat(model), embedding: () => google.embeddingModel(model) };
  }
  const compatible = (await import('@ai-sdk/openai-compatible')).createOpenAICompatible({
    ...settings,
    name: provider.replace('_', ''),
    // Mistral refuses the option, and reports usage unasked.
    includeUsage: provider !== 'mistral',
    supportsStructuredOutputs: !WITHOUT_JSON_SCHEMAS.includes(provider),
    ...(provider === 'azure_openai' && {
      baseURL: `${baseURL}/deployments/${encodeURIComponent(model)}`,
      apiKey: '',
      headers: { 'api-key': apiKey },
      queryParams: { 'api-version': endpoint.apiVersion ?? AZURE_API_VERSION },
    }),
  });
  return {
    chat: () => compatible.chatModel(model),
    embedding: () => compatible.embeddingModel(model),
  };
}
