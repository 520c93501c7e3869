import type { EmbeddingModel } from 'ai';
import { PROVIDERS, type ProviderName } from '../../core/model-providers.ts';
import { type Fetch, limitedFetch } from '../../core/outbound/fetch.ts';
import type { Services } from '../../core/services.ts';
import type { Endpoint } from './endpoint.ts';
import type { ProviderModel } from './language-model.ts';
import { byEitherApi } from './openai-apis.ts';
import { droppingStaleThinking, paddingReasoning, retryingWithoutReasoning } from './reasoning.ts';

type ProviderEmbedder = Exclude<EmbeddingModel, string>;

interface Client {
  chat: () => ProviderModel;
  embedding: () => ProviderEmbedder;
}

interface Settings {
  baseURL: string;
  apiKey: string;
  fetch: Fetch;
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
  const root = pathname.replace(/(\/chat\/completions|\/responses|\/embeddings)?\/*$/, '');
  return origin + (root || path);
}

/** DeepSeek's rule on reasoning holds behind other providers too, which pass requests on to it. */
export const wantsAllReasoning = ({ provider, model }: Endpoint): boolean =>
  provider === 'deepseek' || (provider !== 'anthropic' && /deepseek-v[4-9]/i.test(model));

function fetchFor({ config, outbound }: Services, isTrusted: boolean): Fetch {
  const limits = { silenceMs: config.LVNG_MODEL_TIMEOUT_MS, maxBytes: MAX_ANSWER_BYTES };
  if (!isTrusted) return outbound.fetcher(limits);
  return limitedFetch(
    ({ url, ...request }, signal) => fetch(url, { ...request, signal, redirect: 'manual' }),
    limits,
  );
}

/**
 * Repeats a request at the provider's other address when only that one knows the key. An empty
 * request asks first, so that a mistyped key sends no prompt to another country.
 */
export function withOtherAddress(fetch: Fetch, { provider, baseUrl }: Endpoint): Fetch {
  const { address, otherAddress } = PROVIDERS[provider];
  if (baseUrl || !address || !otherAddress) return fetch;
  return async (url, init) => {
    const response = await fetch(url, init);
    if (response.status !== 401 || typeof url !== 'string') return response;
    const otherUrl = url.replace(address, otherAddress);
    const probe = await fetch(otherUrl, { ...init, body: '{}' });
    await probe.body?.cancel();
    if (probe.status === 401) return response;
    await response.body?.cancel();
    return fetch(otherUrl, init);
  };
}

async function compatibleClient(
  endpoint: Endpoint,
  settings: Settings & { headers?: Record<string, string>; queryParams?: Record<string, string> },
): Promise<Client> {
  const { provider, model } = endpoint;
  const compatible = (await import('@ai-sdk/openai-compatible')).createOpenAICompatible({
    ...settings,
    name: provider.replace('_', ''),
    // Mistral refuses the option, and reports usage unasked.
    includeUsage: provider !== 'mistral',
    supportsStructuredOutputs: !WITHOUT_JSON_SCHEMAS.includes(provider),
  });
  return {
    chat() {
      const chat = compatible.chatModel(model);
      return retryingWithoutReasoning(wantsAllReasoning(endpoint) ? paddingReasoning(chat) : chat);
    },
    embedding: () => compatible.embeddingModel(model),
  };
}

async function openAiClient(endpoint: Endpoint, settings: Settings): Promise<Client> {
  const { createOpenAI, openaiModelCapabilities } = await import('@ai-sdk/openai');
  const openai = createOpenAI(settings);
  return {
    chat() {
      const responses = retryingWithoutReasoning(openai.responses(endpoint.model));
      const chat = openai.chat(endpoint.model);
      return byEitherApi({ chat, responses }, openaiModelCapabilities, endpoint);
    },
    embedding: () => openai.embeddingModel(endpoint.model),
  };
}

/** Azure has dated routes for each deployment, and under `/v1` the routes that OpenAI has. */
async function azureClient(endpoint: Endpoint, settings: Settings): Promise<Client> {
  const { model, apiVersion } = endpoint;
  const root = settings.baseURL.replace(/(?<=\/openai)\/(v1|deployments\/[^/]+)$/, '');
  const v1 = { ...settings, baseURL: `${root}/v1`, headers: { 'api-key': settings.apiKey } };
  const dated = {
    baseURL: `${root}/deployments/${encodeURIComponent(model)}`,
    queryParams: { 'api-version': apiVersion ?? AZURE_API_VERSION },
  };
  const [{ createOpenAI, openaiModelCapabilities }, client] = await Promise.all([
    import('@ai-sdk/openai'),
    compatibleClient(endpoint, {
      ...v1,
      apiKey: '',
      ...(settings.baseURL !== v1.baseURL && dated),
    }),
  ]);
  return {
    chat() {
      const responses = retryingWithoutReasoning(createOpenAI(v1).responses(model));
      return byEitherApi({ chat: client.chat(), responses }, openaiModelCapabilities, endpoint);
    },
    embedding: client.embedding,
  };
}

export async function connect(services: Services, endpoint: Endpoint): Promise<Client> {
  const { provider, model } = endpoint;
  // Both are always given, if only as empty text: the packages would look in the environment.
  const baseURL = addressOf(provider, endpoint.baseUrl);
  const apiKey = endpoint.apiKey ?? '';
  const fetch = withOtherAddress(fetchFor(services, endpoint.isTrusted), endpoint);
  const settings = { baseURL, apiKey, fetch };

  // OpenAI's own package neither reads nor sends DeepSeek's `reasoning_content`.
  if (provider === 'openai' && !wantsAllReasoning(endpoint))
    return openAiClient(endpoint, settings);
  if (provider === 'azure_openai') return azureClient(endpoint, settings);
  if (provider === 'anthropic') {
    const anthropic = (await import('@ai-sdk/anthropic')).createAnthropic(settings);
    return {
      chat: () => retryingWithoutReasoning(droppingStaleThinking(anthropic.chat(model))),
      embedding: () => anthropic.embeddingModel(model),
    };
  }
  if (provider === 'google') {
    const google = (await import('@ai-sdk/google')).createGoogle(settings);
    return { chat: () => google.chat(model), embedding: () => google.embeddingModel(model) };
  }
  return compatibleClient(endpoint, settings);
}
