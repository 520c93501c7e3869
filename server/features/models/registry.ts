import { z } from 'zod';
import { PROVIDER_NAMES, type ProviderName } from '../../core/model-providers.ts';
import { KINDS } from './schemas.ts';

const USUAL_CONTEXT_SIZE = 128_000;

export const knownModel = z.object({
  provider: z.enum(PROVIDER_NAMES),
  model: z.string(),
  kind: z.enum(KINDS),
  context_size: z.int().describe('In tokens.'),
  supports_tools: z.boolean(),
  tier: z
    .int()
    .nullable()
    .describe("1 for a provider's strongest, 2 for its cheaper ones, 3 for small local ones."),
});
type KnownModel = z.infer<typeof knownModel>;

const chat = (provider: ProviderName, model: string, size: number, tier: number): KnownModel => ({
  provider,
  model,
  kind: 'chat',
  context_size: size,
  supports_tools: true,
  tier,
});
const embedding = (provider: ProviderName, model: string, size: number): KnownModel => ({
  provider,
  model,
  kind: 'embedding',
  context_size: size,
  supports_tools: false,
  tier: null,
});

/**
 * Suggestions only: any name that a provider knows works. A test holds the names to the catalogs of
 * the provider packages. Those state no context sizes, so a new model has that of its predecessor
 * until a larger one is confirmed: too small a size only trims history sooner.
 */
export const REGISTRY: readonly KnownModel[] = [
  chat('openai', 'gpt-6.2-astra', 400_000, 1),
  chat('openai', 'gpt-6.2-sol', 400_000, 1),
  chat('openai', 'gpt-6.1-terra', 400_000, 2),
  chat('openai', 'gpt-6-luna', 400_000, 2),
  chat('openai', 'gpt-4.1', 1_047_576, 2),
  chat('openai', 'gpt-4o', 128_000, 2),
  chat('openai', 'gpt-4o-mini', 128_000, 2),
  embedding('openai', 'text-embedding-3-small', 8191),
  embedding('openai', 'text-embedding-3-large', 8191),
  chat('anthropic', 'claude-fable-5-2', 200_000, 1),
  chat('anthropic', 'claude-opus-5-5', 200_000, 1),
  chat('anthropic', 'claude-sonnet-5-5', 200_000, 1),
  chat('anthropic', 'claude-haiku-5-5', 200_000, 2),
  chat('azure_openai', 'gpt-6-sol', 400_000, 1),
  chat('azure_openai', 'gpt-4o', 128_000, 2),
  chat('google', 'gemini-4-argon', 1_048_576, 1),
  chat('google', 'gemini-3.1-pro-preview', 1_048_576, 1),
  chat('google', 'gemini-3.8-flash', 1_048_576, 2),
  embedding('google', 'gemini-embedding-001', 2048),
  chat('openrouter', 'anthropic/claude-sonnet-5.5', 200_000, 1),
  chat('deepseek', 'deepseek-v4-pro', 1_000_000, 1),
  chat('deepseek', 'deepseek-v4-flash', 1_000_000, 2),
  chat('mistral', 'mistral-large-latest', 128_000, 1),
  chat('mistral', 'mistral-small-latest', 128_000, 2),
  embedding('mistral', 'mistral-embed', 8192),
  chat('xai', 'grok-4.7', 256_000, 1),
  chat('zai', 'glm-5.3', 200_000, 1),
  chat('ollama', 'llama3.2', 128_000, 3),
  chat('ollama', 'qwen3', 32_768, 3),
  embedding('ollama', 'nomic-embed-text', 2048),
];

/** These are not suggested, but stored models may name them, and keep their context size. */
const OLDER_CONTEXT_SIZES = new Map([
  ['gpt-5', 400_000],
  ['gpt-5-mini', 400_000],
  ['claude-opus-4-5', 200_000],
  ['claude-sonnet-4-5', 200_000],
  ['claude-haiku-4-5', 200_000],
  ['anthropic/claude-sonnet-4.5', 200_000],
  ['gemini-2.5-pro', 1_048_576],
  ['gemini-2.5-flash', 1_048_576],
  ['grok-4', 256_000],
  ['glm-5', 200_000],
]);

export const contextSizeOf = (model: string): number =>
  REGISTRY.find((known) => known.model === model)?.context_size ??
  OLDER_CONTEXT_SIZES.get(model) ??
  USUAL_CONTEXT_SIZE;
