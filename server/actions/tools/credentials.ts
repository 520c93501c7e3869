import type { Db } from '../../core/database/database.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import type { Place, Vault } from '../../core/encryption/vault.ts';
import { found, invalid } from '../../core/errors.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { MASK } from '../../secrets/index.ts';
import type { Auth, Tool, ToolChanges } from './schemas.ts';

/** The parts of a tool that are write-only. */
export interface Credentials {
  headers: JsonObject | null;
  auth: Auth | null;
}

export const NO_CREDENTIALS: Credentials = { headers: null, auth: null };

/** These give nothing away, and a tool's arguments are inferred from them. */
const ONLY_A_MARKER = /^(Bearer )?(\{\{\s*[\w.]+\s*\}\}|\$\{\s*[\w.]+\s*\})$/;
const PUBLIC_FIELDS_OF_AUTH = new Set(['type', 'name', 'username']);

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

function mapValues(
  fields: JsonObject,
  change: (value: unknown, name: string) => unknown,
): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name, change(value, name)]),
  );
}

export function asShown({ headers, auth }: Credentials): Pick<Tool, 'headers' | 'auth'> {
  const hidden = (value: unknown): unknown =>
    typeof value === 'string' && ONLY_A_MARKER.test(value) ? value : MASK;
  return {
    headers: headers && mapValues(headers, hidden),
    auth:
      auth &&
      mapValues(auth, (value, name) => (PUBLIC_FIELDS_OF_AUTH.has(name) ? value : hidden(value))),
  };
}

/** A tool that is read and sent back keeps its credentials, but they never follow it to another origin. */
export function withChanges(
  stored: Credentials,
  changes: ToolChanges,
  changesOrigin: boolean,
  prefix = '',
): Credentials {
  const kept = <Value>(name: string, value: Value | undefined): Value => {
    const field = prefix + name;
    if (value === undefined) throw invalid(field, `is ${MASK}, but has no stored value to keep`);
    if (changesOrigin) throw invalid(field, "must be sent again when the URL's origin changes");
    return value;
  };
  const merged = (field: keyof Credentials): JsonObject | null => {
    const [before, sent]: (JsonObject | null | undefined)[] = [stored[field], changes[field]];
    if (sent === undefined)
      return before && Object.keys(before).length > 0 ? kept(field, before) : null;
    return (
      sent &&
      mapValues(sent, (value, name) =>
        value === MASK ? kept(`${field}.${name}`, before?.[name]) : value,
      )
    );
  };
  return { headers: merged('headers'), auth: merged('auth') as Auth | null };
}
