import { hashSecret, newSecret } from '../../core/credentials/secrets.ts';
import type { CommittableDb } from '../../core/database/database.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import type { ApiKey } from './schemas.ts';

export const columns: Sql = sql`
  id, name, kind, environment, key_prefix, scopes, user_id, created_by, workspace_id, allowed_ips,
  allowed_origins, rate_limit_per_minute, allowed_agent_ids, identity_mode, end_user_limit_per_minute,
  version, expires_at, revoked_at,
  lvng.api_keys_last_used_at(api_keys) as last_used_at, created_at, updated_at`;

type Label = 'sk_live' | 'sk_test' | 'dev';

/** Its `prefix` is stored, for people to know it by. */
export function newKeySecret(label: Label): { secret: string; prefix: string } {
  const start = `lvng_${label}_`;
  const secret = newSecret(start, 16);
  return { secret, prefix: secret.slice(0, start.length + 8) };
}

/** Makes a secret, saves the key's row with its prefix by `save`, and stores its hash. */
export async function storeSecretAndMayCommit(
  db: CommittableDb,
  { label, graceSeconds }: { label: Label; graceSeconds: number },
  save: (keyPrefix: string) => Sql,
): Promise<ApiKey & { key: string }> {
  const { secret: key, prefix } = newKeySecret(label);
  const saved = found(await db.query<ApiKey>(sql`${save(prefix)} returning ${columns}`), 'API key');
  await db.queryAndMayCommit(
    sql`select lvng_private.store_key_secret(${saved.id}, ${hashSecret(key)}, ${graceSeconds})`,
  );
  return { ...saved, key };
}
