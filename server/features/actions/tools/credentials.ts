import type { Db } from '../../../core/database/database.ts';
import { type Sql, sql } from '../../../core/database/sql.ts';
import type { Place, Vault } from '../../../core/encryption/vault.ts';
import { found } from '../../../core/errors.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { afterChange, shown } from '../http/write-only.ts';
import type { Auth, Tool, ToolChanges } from './schemas.ts';

/** The parts of a tool that are write-only. */
export interface Credentials {
  headers: JsonObject | null;
  auth: Auth | null;
}

export const NO_CREDENTIALS: Credentials = { headers: null, auth: null };

const PUBLIC_FIELDS_OF_AUTH = ['type', 'name', 'username'];

const placeOf = (customerId: string, id: string): Place => ({
  table: 'lvng_private.tool_credentials',
  customerId,
  id,
});

export async function loadCredentials(
  db: Db,
  vault: Vault,
  customerId: string,
  id: string,
): Promise<Credentials> {
  const rows = await db.query<{ sealed: Buffer }>(
    sql`select sealed from lvng_private.credentials_of_tool(${id}) sealed where sealed is not null`,
  );
  return JSON.parse(vault.open(placeOf(customerId, id), found(rows, 'Tool').sealed)) as Credentials;
}

export function storing(
  vault: Vault,
  customerId: string,
  id: string,
  credentials: Credentials,
): Sql {
  const sealed = vault.seal(placeOf(customerId, id), JSON.stringify(credentials));
  return sql`select lvng_private.store_tool_credentials(${id}, ${sealed})`;
}

export function asShown({ headers, auth }: Credentials): Pick<Tool, 'headers' | 'auth'> {
  return { headers: headers && shown(headers), auth: auth && shown(auth, PUBLIC_FIELDS_OF_AUTH) };
}

export function withChanges(
  stored: Credentials,
  changes: ToolChanges,
  changesOrigin: boolean,
): Credentials {
  return {
    headers: afterChange('headers', stored.headers, changes.headers, changesOrigin),
    auth: afterChange('auth', stored.auth, changes.auth, changesOrigin) as Auth | null,
  };
}
