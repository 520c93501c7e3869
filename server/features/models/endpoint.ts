import type { ProviderName } from '../../core/model-providers.ts';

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
