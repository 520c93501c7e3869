import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, shownOnce, succeeded } from '../../core/operations/envelopes.ts';
import { paging, queryFlag, withDefault } from '../../core/operations/fields.ts';
import { apiKey, keyChanges, keyColumnChanges, newKey, scopeList, type ApiKey } from './schemas.ts';
import { columns, storeSecretAndMayCommit } from './store.ts';

const MAX_GRACE_SECONDS = 30 * 24 * 3600;

const keyWithSecret = one(apiKey.extend({ key: shownOnce }));

export const createKey = defineOperation({
  name: 'api_keys_create',
  summary: 'Make an API key',
  method: 'POST',
  path: '/api/v2/api-keys',
  access: { scope: 'session' },
  bodyFor: (names) =>
    newKey.extend({ scopes: scopeList(names).default(['read', 'write', 'execute']) }),
  statuses: [201],
  shownOnce: ['key'],
  output: keyWithSecret,
  async handler({ db, body }) {
    const data = await storeSecretAndMayCommit(
      db,
      { label: `sk_${body.environment}`, graceSeconds: 0 },
      (prefix) => sql`
      insert into lvng.api_keys (
        key_prefix, name, kind, environment, scopes, workspace_id, allowed_ips, allowed_origins,
        rate_limit_per_minute, expires_at, allowed_agent_ids, identity_mode, end_user_limit_per_minute
      ) values (
        ${prefix}, ${body.name}, ${body.kind}, ${body.environment}, ${body.scopes}, ${body.workspace_id},
        ${body.allowed_ips ?? []}, ${body.allowed_origins ?? []}, ${body.rate_limit_per_minute},
        ${body.expires_in_days}, ${body.allowed_agent_ids ?? []}, ${body.identity_mode ?? 'identified'},
        ${body.end_user_limit_per_minute}
      )`,
    );
    return { success: true, data };
  },
});

export const listKeys = defineOperation({
  name: 'api_keys_list',
  summary: "List your keys, newest first; an admin gets all of the customer's",
  method: 'GET',
  path: '/api/v2/api-keys',
  access: { scope: 'session' },
  query: z.object({ ...paging, include_revoked: queryFlag.optional() }),
  output: many(apiKey),
  async handler({ db, query, services }) {
    await services.keyUsage.flush();
    const page = await pageAndMayCommit<ApiKey>(db, query, {
      select: columns,
      from: sql`lvng.api_keys ${where(!query.include_revoked && sql`revoked_at is null`)}`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const getKey = defineOperation({
  name: 'api_keys_get',
  summary: 'Get a key, without its secret',
  method: 'GET',
  path: '/api/v2/api-keys/:id',
  access: { scope: 'session' },
  output: one(apiKey),
  async handler({ db, params, services }) {
    await services.keyUsage.flush();
    const rows = await db.queryAndMayCommit<ApiKey>(
      sql`select ${columns} from lvng.api_keys where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'API key') };
  },
});

export const updateKey = defineOperation({
  name: 'api_keys_update',
  summary: "Change a key's name, scopes, restrictions or expiry",
  method: 'PATCH',
  path: '/api/v2/api-keys/:id',
  access: { scope: 'session' },
  bodyFor: (names) => keyChanges.extend({ scopes: scopeList(names).optional() }),
  output: one(apiKey),
  async handler({ db, params, body }) {
    const expiry = body.expires_in_days;
    const rows = await db.queryAndMayCommit<ApiKey>(sql`
      update lvng.api_keys set ${assignments(keyColumnChanges, body)},
        expires_at = case when ${expiry !== undefined} then ${expiry} else expires_at end
      where id = ${params.id} returning ${columns}`);
    return { success: true, data: found(rows, 'API key') };
  },
});

export const revokeKey = defineOperation({
  name: 'api_keys_revoke',
  summary: 'Revoke a key, at once and on every server',
  method: 'DELETE',
  path: '/api/v2/api-keys/:id',
  access: { scope: 'session' },
  output: succeeded,
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit(
      sql`update lvng.api_keys set revoked_at = now() where id = ${params.id} returning id`,
    );
    found(rows, 'API key');
    return { success: true };
  },
});

export const rotateKey = defineOperation({
  name: 'api_keys_rotate',
  summary: 'Give a key a new secret; the old one works for the grace period',
  method: 'POST',
  path: '/api/v2/api-keys/:id/rotate',
  access: { scope: 'session' },
  body: z.strictObject({ grace_seconds: withDefault(z.int().min(0).max(MAX_GRACE_SECONDS), 0) }),
  shownOnce: ['key'],
  output: keyWithSecret,
  async handler({ db, params, body }) {
    const { environment } = found(
      await db.query<ApiKey>(sql`select environment from lvng.api_keys where id = ${params.id}`),
      'API key',
    );
    const data = await storeSecretAndMayCommit(
      db,
      { label: `sk_${environment}`, graceSeconds: body.grace_seconds },
      (prefix) => sql`
      update lvng.api_keys set key_prefix = ${prefix}, version = version + 1 where id = ${params.id}`,
    );
    return { success: true, data };
  },
});
