import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { type Sql, assignments, sql } from '../../../core/database/sql.ts';
import { found, invalid } from '../../../core/errors.ts';
import { PROVIDERS } from '../../../core/model-providers.ts';
import { type Context, defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { choice, paging } from '../../../core/operations/fields.ts';
import type { Services } from '../../../core/services.ts';
import { MASK } from '../../secrets/index.ts';
import { addressOf } from '../providers.ts';
import {
  KINDS,
  type Model,
  type ModelChanges,
  model,
  modelChanges,
  modelColumns,
  newModel,
} from '../schemas.ts';
import { placeOfKey } from '../sources.ts';

type Whereabouts = Pick<Model, 'provider'> & Pick<ModelChanges, 'base_url' | 'kind'>;

const storedFields = model.omit({ id: true, created_at: true, updated_at: true });

async function checkAddress(
  { body }: { body: ModelChanges },
  { outbound }: Services,
): Promise<void> {
  const refusal = body.base_url && (await outbound.whyRefused(body.base_url));
  if (refusal) throw invalid('base_url', `is refused: ${refusal}`);
}

function checkProvider({ provider, base_url: baseUrl, kind }: Whereabouts): void {
  const { address, hasEmbeddings } = PROVIDERS[provider];
  if (!baseUrl && !address) throw invalid('base_url', `is required for ${provider}`);
  if (kind === 'embedding' && !hasEmbeddings)
    throw invalid('kind', `must be chat: ${provider} has no embedding models`);
}

const originOf = ({ provider, base_url: baseUrl }: Whereabouts): string =>
  new URL(addressOf(provider, baseUrl)).origin;

/** Undefined keeps the stored key. */
const keyIn = ({ api_key: key }: ModelChanges): string | null | undefined =>
  key === '' || key === MASK ? undefined : key;

function storing(
  { services, caller }: Pick<Context, 'services' | 'caller'>,
  id: string,
  key: string | null,
): Sql {
  const sealed = key && services.vault.seal(placeOfKey(caller.customerId ?? '', id), key);
  return sql`select lvng_private.store_model_key(${id}, ${sealed})`;
}

export const createModel = defineOperation({
  name: 'models_create',
  summary: 'Connect a chat or embedding model of a provider such as OpenAI, Anthropic or Ollama',
  method: 'POST',
  path: '/api/v2/models',
  access: { scope: 'admin' },
  body: newModel,
  statuses: [201],
  output: one(model),
  check: checkAddress,
  async handler({ db, body, ...context }) {
    checkProvider(body);
    const key = keyIn(body) ?? null;
    const rows = await db.query<Model>(sql`
      insert into lvng.models (name, provider, model, kind, base_url, api_version, context_size, has_api_key, is_default)
      values (
        ${body.name}, ${body.provider}, ${body.model}, ${body.kind ?? 'chat'}, ${body.base_url}, ${body.api_version},
        ${body.context_size}, ${key !== null}, ${body.is_default ?? false}
      ) returning ${modelColumns}`);
    const data = found(rows, 'Model');
    await db.queryAndMayCommit(storing(context, data.id, key));
    return { success: true, data };
  },
});

export const listModels = defineOperation({
  name: 'models_list',
  summary: 'List the connected chat and embedding models, by name',
  method: 'GET',
  path: '/api/v2/models',
  access: { scope: 'models:read' },
  query: z.object({ ...paging, kind: choice(KINDS).optional() }),
  output: many(model),
  async handler({ db, query: { kind, ...range } }) {
    const page = await pageAndMayCommit<Model>(db, range, {
      select: modelColumns,
      from: sql`lvng.models where kind = coalesce(${kind}, kind)`,
      orderBy: sql`lower(name)`,
    });
    return { success: true, ...page };
  },
});

export const getModel = defineOperation({
  name: 'models_get',
  summary: 'Get a model, without its key',
  method: 'GET',
  path: '/api/v2/models/:id',
  access: { scope: 'models:read' },
  output: one(model),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Model>(
      sql`select ${modelColumns} from lvng.models where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Model') };
  },
});

export const updateModel = defineOperation({
  name: 'models_update',
  summary: 'Change a model or make it the default; for another origin, send its key again',
  method: 'PATCH',
  path: '/api/v2/models/:id',
  access: { scope: 'admin' },
  body: modelChanges,
  output: one(model),
  check: checkAddress,
  async handler({ db, params: { id }, body, ...context }) {
    const stored = found(
      await db.query<Model>(
        sql`select ${modelColumns} from lvng.models where id = ${id} for no key update`,
      ),
      'Model',
    );
    const changed = { ...stored, ...body };
    checkProvider(changed);
    const key = keyIn(body);
    if (key !== undefined) await db.query(storing(context, id, key));
    else if (stored.has_api_key && originOf(changed) !== originOf(stored)) {
      throw invalid('api_key', "must be sent again when the model's origin changes");
    }
    const values = { ...body, has_api_key: key === undefined ? undefined : key !== null };
    const rows = await db.queryAndMayCommit<Model>(
      sql`update lvng.models set ${assignments(storedFields, values)} where id = ${id} returning ${modelColumns}`,
    );
    return { success: true, data: found(rows, 'Model') };
  },
});

export const deleteModel = defineOperation({
  name: 'models_delete',
  summary: 'Delete a model; agents that name it use the default one',
  method: 'DELETE',
  path: '/api/v2/models/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(sql`delete from lvng.models where id = ${params.id} returning id`),
      'Model',
    );
    return { success: true };
  },
});
