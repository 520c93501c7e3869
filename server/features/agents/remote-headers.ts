import type { Db } from '../../core/database/database.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import type { Place } from '../../core/encryption/vault.ts';
import { found, invalid } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import type { Services } from '../../core/services.ts';
import { MASK } from '../secrets/index.ts';
import type { Agent, AgentChanges } from './schemas.ts';

type HeaderValues = Record<string, string>;

export interface Remote {
  url: string | null;
  headers: HeaderValues;
}

const placeOf = (customerId: string, id: string): Place => ({
  table: 'lvng_private.agent_credentials',
  customerId,
  id,
});

export async function loadRemote(db: Db, { vault }: Services, id: string): Promise<Remote> {
  const { url, headers, customer_id } = found(
    await db.query<{ url: string | null; headers: Buffer | null; customer_id: string }>(
      sql`select *, lvng_private.customer_id() from lvng_private.credentials_of_agent(${id})`,
    ),
    'Agent',
  );
  const opened = headers ? vault.open(placeOf(customer_id, id), headers) : '{}';
  return { url, headers: JSON.parse(opened) as HeaderValues };
}

export function masked(headers: HeaderValues | null | undefined): HeaderValues | null {
  const names = Object.keys(headers ?? {});
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, MASK])) : null;
}

/**
 * The statement that stores the headers, or none when they stay as they are. An agent that is read
 * and sent back keeps them, but they never follow it to another origin.
 */
export async function headersChange(
  { db, services, caller }: Pick<Context, 'db' | 'services' | 'caller'>,
  before: Pick<Agent, 'id' | 'remote_url' | 'remote_headers'>,
  { remote_url: url, remote_headers: sent }: Pick<AgentChanges, 'remote_url' | 'remote_headers'>,
): Promise<Sql | undefined> {
  const headers = Object.entries((sent === undefined ? before.remote_headers : sent) ?? {});
  const kept = headers.filter(([, value]) => value === MASK).map(([name]) => name);
  const storedNames = Object.keys(before.remote_headers ?? {});
  const unknown = kept.find((name) => !storedNames.includes(name));
  if (unknown)
    throw invalid(`remote_headers.${unknown}`, `is ${MASK}, but has no stored value to keep`);
  const changesOrigin = url && new URL(url).origin !== URL.parse(before.remote_url ?? '')?.origin;
  if (changesOrigin && kept.length > 0)
    throw invalid('remote_headers', "must be sent again when remote_url's origin changes");
  if (kept.length === headers.length && kept.length === storedNames.length) return undefined;

  await db.query(sql`select lvng_private.require_may_change_remote()`);
  const stored = kept.length > 0 ? (await loadRemote(db, services, before.id)).headers : {};
  const values = headers.map(([name, value]) => [name, value === MASK ? stored[name] : value]);
  const sealed = services.vault.seal(
    placeOf(caller.customerId ?? '', before.id),
    JSON.stringify(Object.fromEntries(values)),
  );
  return sql`select lvng_private.store_agent_credentials(${before.id}, ${sealed})`;
}
