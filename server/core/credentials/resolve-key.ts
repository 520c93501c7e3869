import { STRANGERS, type Database } from '../database/database.ts';
import { sql } from '../database/sql.ts';
import { invalidCredentials } from '../errors.ts';
import type { KeyUsage } from '../limits/key-usage.ts';
import type { Identity, KeyFacts, Role } from './caller.ts';

export const KEY_FORMAT: RegExp = /^lvng_(?:sk_live|sk_test|dev)_[0-9a-f]{32}$/;

interface KeyRow {
  outcome: 'valid' | 'revoked' | 'expired' | 'rotated' | 'another device';
  id: string;
  customer_id: string;
  user_id: string;
  kind: 'user' | 'service' | 'device';
  role: Role;
  email: string | null;
  scopes: string[];
  workspace_id: string | null;
  allowed_ips: string[];
  allowed_origins: string[];
  allowed_agent_ids: string[];
  identity_mode: KeyFacts['identityMode'];
  end_user_limit_per_minute: number | null;
  version: number;
  updated_at: string;
  expires_at: string | null;
  fingerprint: Buffer | null;
  rate_limit_per_minute: number | null;
  plan_per_minute: number | null;
  plan_per_hour: number | null;
  plan_per_day: number | null;
  used_this_hour: number;
  used_today: number;
}

export async function resolveKey(
  database: Database,
  usage: KeyUsage,
  hash: Buffer,
  fingerprint: Buffer | undefined,
): Promise<Identity> {
  const resolvedAt = Date.now();
  const [row] = await database.unscoped<KeyRow>(
    sql`select * from lvng_private.resolve_key(${hash}, ${fingerprint})`,
    STRANGERS,
  );
  if (row?.outcome !== 'valid') throw invalidCredentials(row?.outcome ?? 'unknown key');
  usage.learn(row, resolvedAt);

  return {
    authMethod: row.kind === 'service' ? 'service_api_key' : 'per_user_api_key',
    userId: row.user_id,
    email: row.email,
    customerId: row.customer_id,
    role: row.role,
    isDefaultCustomer: false,
    resolvedAt,
    key: {
      id: row.id,
      hash,
      updatedAt: row.updated_at,
      version: row.version,
      expiresAt: row.expires_at ? Date.parse(row.expires_at) : undefined,
      isDevice: row.kind === 'device',
      fingerprint: row.fingerprint,
      scopes: row.scopes,
      workspaceId: row.workspace_id,
      allowedIps: row.allowed_ips,
      allowedOrigins: row.allowed_origins,
      allowedAgentIds: row.allowed_agent_ids,
      identityMode: row.identity_mode,
      endUserLimit: row.end_user_limit_per_minute,
      limits: {
        own: row.rate_limit_per_minute,
        minute: row.plan_per_minute,
        hour: row.plan_per_hour,
        day: row.plan_per_day,
      },
    },
  };
}
