import type { Db, InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { ApiError } from '../../core/errors.ts';
import type { ProviderName } from '../../core/model-providers.ts';
import type { Services } from '../../core/services.ts';
import { type HeaderReader, readBroughtKey } from './brought-key.ts';
import { type Payer, readBudgets, requireBudget } from './budget.ts';
import { explainFailure } from './failures.ts';
import type { ProviderModel } from './language-model.ts';
import { connect, wantsAllReasoning } from './providers.ts';
import { contextSizeOf } from './registry.ts';
import { findStored, fromOperator, fromRequest, fromStored, notConfigured } from './sources.ts';

/** An operation's context and a job both fit. */
export interface ModelContext {
  services: Services;
  inScope: InScope;
}

export interface ModelChoice {
  /** A name or an id. With none, or an unknown one, the default answers. */
  name?: string | null;
  /** The request's, for a key that it brings. */
  header?: HeaderReader;
  /** Is given `X-Budget-State`, also before a 402. */
  setHeader?: (name: string, value: string) => void;
}

export interface ChatModel {
  /** Null unless it is one of the customer's. */
  id: string | null;
  name: string;
  provider: ProviderName;
  payer: Payer;
  languageModel: ProviderModel;
  /** With tools, it wants back the reasoning of every answer, not only of those that made calls. */
  wantsAllReasoning: boolean;
  /** In tokens. */
  contextSize: number;
  /** What was left of the day's budget when it was chosen. Infinity when there is none. */
  tokensLeft: number;
  /** Turns what the SDK threw or streamed into a `ModelFailure` with no secret in it. An ApiError stays itself. */
  explain: (error: unknown) => ApiError;
}

const HOW_TO_ADD_ONE =
  'No model is set up. An admin can add one with POST /api/v2/models {name, provider, model, api_key}, or the operator can set LVNG_MODEL_PROVIDER, LVNG_MODEL_NAME and LVNG_MODEL_API_KEY';

/** The model to talk to, with its budget checked. It throws 503 `MODEL_NOT_CONFIGURED` or 402. */
export async function chooseChatModel(
  db: Db,
  services: Services,
  { name, header, setHeader }: ModelChoice = {},
): Promise<ChatModel> {
  const { config, vault } = services;
  const brought = header && readBroughtKey(header);
  const [stored, budgets] = await Promise.all([
    findStored(db, { kind: 'chat', name, provider: brought?.provider }),
    readBudgets(db.query, config),
  ]);
  const source = brought
    ? fromRequest(brought, stored, config)
    : stored
      ? fromStored(stored, vault)
      : fromOperator(config);
  if (!source) throw notConfigured(HOW_TO_ADD_ONE);

  const { id, payer, endpoint } = source;
  const budget = budgets[payer];
  setHeader?.('X-Budget-State', budget.state);
  requireBudget(payer, budget);
  return {
    id,
    payer,
    name: source.name,
    provider: endpoint.provider,
    languageModel: (await connect(services, endpoint)).chat(),
    wantsAllReasoning: wantsAllReasoning(endpoint),
    contextSize: source.contextSize ?? contextSizeOf(endpoint.model),
    tokensLeft: (budget.daily_tokens ?? Infinity) - budget.used_today,
    explain: (error) => explainFailure(source.name, endpoint, error),
  };
}

/** The budget once more, between the steps of long work. It throws 402. */
export async function checkBudget(
  { services, inScope }: ModelContext,
  { payer }: ChatModel,
): Promise<void> {
  const budgets = await inScope((db) => readBudgets(db.queryAndMayCommit, services.config));
  requireBudget(payer, budgets[payer]);
}

/** Tells whether a name or an id is that of a chat model, for warnings. Any caller may ask. */
export async function surveyModels(
  db: Db,
  { config }: Services,
): Promise<(name: string) => boolean> {
  const rows = await db.query<{ name: string }>(
    sql`select name from lvng_private.chat_model_names() name`,
  );
  const names =
    rows.length > 0 ? rows.map(({ name }) => name) : [config.LVNG_MODEL_NAME?.toLowerCase()];
  return (name) => names.includes(name.toLowerCase());
}
