// Where a model comes from: the customer's rows, the operator's settings, or a request's headers.
import type { Config } from '../../core/config.ts';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { type Place, UnreadableSecret, type Vault } from '../../core/encryption/vault.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import { PROVIDERS, type ProviderName } from '../../core/model-providers.ts';
import type { BroughtKey } from './brought-key.ts';
import type { Payer } from './budget.ts';
import type { Endpoint } from './endpoint.ts';
import type { Kind, Model } from './schemas.ts';

export interface Source {
  /** Null unless it is one of the customer's. */
  id: string | null;
  name: string;
  payer: Payer;
  contextSize: number | null;
  endpoint: Endpoint;
}

export type StoredModel = Omit<
  Model,
  'has_api_key' | 'is_default' | 'created_at' | 'updated_at'
> & {
  customer_id: string;
  sealed_key: Buffer | null;
  /** It is the one that was asked for, and no fallback. */
  is_named: boolean;
  /** See `Embedder.space`. */
  space: string;
};

export const placeOfKey = (customerId: string, id: string): Place => ({
  table: 'lvng_private.model_keys',
  customerId,
  id,
});

export const notConfigured = (message: string): ApiError =>
  new ApiError('MODEL_NOT_CONFIGURED', message);

/** The one that is named, else the default, else the oldest. */
export async function findStored(
  db: Db,
  wish: { kind?: Kind; name?: string | null; provider?: ProviderName },
): Promise<StoredModel | undefined> {
  const [stored] = await db.query<StoredModel>(
    sql`select * from lvng_private.model_for_use(${wish.kind}, ${wish.name}, ${wish.provider})`,
  );
  return stored;
}

function sourceOf(stored: StoredModel, apiKey: string | null): Source {
  const { id, name, provider, model, base_url: baseUrl, api_version: apiVersion } = stored;
  const endpoint = { provider, model, baseUrl, apiVersion, apiKey, isTrusted: false };
  return { id, name, payer: 'customer', contextSize: stored.context_size, endpoint };
}

export function fromStored(stored: StoredModel, vault: Vault): Source {
  const { id, name, sealed_key: sealed } = stored;
  const remedy = `An admin can send its api_key with PATCH /api/v2/models/${id}`;
  // A server of one's own may need no key.
  if (!sealed && !stored.base_url) throw notConfigured(`The model ${name} has no key. ${remedy}`);
  try {
    return sourceOf(stored, sealed && vault.open(placeOfKey(stored.customer_id, id), sealed));
  } catch (error) {
    if (!(error instanceof UnreadableSecret)) throw error;
    throw notConfigured(`The key of the model ${name} cannot be decrypted. ${remedy}`);
  }
}

export function fromOperator(config: Config): Source | undefined {
  const { LVNG_MODEL_PROVIDER: provider, LVNG_MODEL_NAME: model } = config;
  if (!provider || !model) return undefined;
  const endpoint = {
    provider,
    model,
    baseUrl: config.LVNG_MODEL_BASE_URL ?? null,
    apiVersion: config.LVNG_MODEL_API_VERSION ?? null,
    apiKey: config.LVNG_MODEL_API_KEY ?? null,
    isTrusted: true,
  };
  return { id: null, name: model, payer: 'operator', contextSize: null, endpoint };
}

/** The key goes to the address that is set up for its provider, else to the provider's own. */
export function fromRequest(
  brought: BroughtKey,
  stored: StoredModel | undefined,
  config: Config,
): Source {
  const usual = stored ? sourceOf(stored, null) : fromOperator(config);
  const provider = brought.provider ?? usual?.endpoint.provider;
  if (!provider) throw invalid('X-Model-Provider', 'is required, since no model is set up');
  const base = usual?.endpoint.provider === provider ? usual : undefined;
  const model = brought.model ?? base?.endpoint.model;
  if (!model) throw invalid('X-Model-Name', `is required, since no model of ${provider} is set up`);
  const { baseUrl = null, apiVersion = null } = base?.endpoint ?? {};
  if (!baseUrl && !PROVIDERS[provider].address) {
    throw invalid('X-Model-Provider', `names ${provider}, which needs a model with a base_url`);
  }
  // The operator's own server may take any key, so bringing one is no way round the plan's budget.
  const isOperators = base?.payer === 'operator' && baseUrl !== null;
  const same = model === base?.endpoint.model ? base : undefined;
  return {
    id: same?.id ?? null,
    name: same?.name ?? model,
    payer: isOperators ? 'operator' : 'request',
    contextSize: same?.contextSize ?? null,
    endpoint: { provider, model, baseUrl, apiVersion, apiKey: brought.key, isTrusted: isOperators },
  };
}

export async function loadModelKey(db: Db, vault: Vault, id: string): Promise<string | undefined> {
  const stored = await findStored(db, { name: id });
  return stored?.sealed_key
    ? vault.open(placeOfKey(stored.customer_id, id), stored.sealed_key)
    : undefined;
}
