// In core, because the operator's settings are checked against it too.

interface Provider {
  label: string;
  /** With none, a model names its own. */
  address?: string;
  /** Of a second region, whose keys `address` does not know. */
  otherAddress?: string;
  /** Added to a base URL that has no path. */
  path?: string;
  hasEmbeddings?: boolean;
}

const TABLE = {
  openai: { label: 'OpenAI', address: 'https://api.openai.com/v1', hasEmbeddings: true },
  openai_compatible: { label: "Any server with OpenAI's API", hasEmbeddings: true },
  ollama: { label: 'Ollama', hasEmbeddings: true },
  anthropic: { label: 'Anthropic', address: 'https://api.anthropic.com/v1' },
  azure_openai: { label: 'Azure OpenAI', path: '/openai', hasEmbeddings: true },
  google: {
    label: 'Google Gemini',
    address: 'https://generativelanguage.googleapis.com/v1beta',
    path: '/v1beta',
    hasEmbeddings: true,
  },
  openrouter: { label: 'OpenRouter', address: 'https://openrouter.ai/api/v1', hasEmbeddings: true },
  deepseek: { label: 'DeepSeek', address: 'https://api.deepseek.com/v1' },
  mistral: { label: 'Mistral', address: 'https://api.mistral.ai/v1', hasEmbeddings: true },
  xai: { label: 'xAI', address: 'https://api.x.ai/v1' },
  zai: {
    label: 'Z.ai',
    address: 'https://api.z.ai/api/paas/v4',
    otherAddress: 'https://open.bigmodel.cn/api/paas/v4',
    path: '/api/paas/v4',
    hasEmbeddings: true,
  },
} satisfies Record<string, Provider>;

export type ProviderName = keyof typeof TABLE;
export const PROVIDERS: Record<ProviderName, Provider> = TABLE;
export const PROVIDER_NAMES = Object.keys(TABLE) as ProviderName[];
