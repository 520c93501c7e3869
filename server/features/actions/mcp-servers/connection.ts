import type { Db } from '../../../core/database/database.ts';
import { type Sql, sql } from '../../../core/database/sql.ts';
import type { Place, Vault } from '../../../core/encryption/vault.ts';
import { found } from '../../../core/errors.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { parse } from '../../../core/operations/validate.ts';
import type { Keyring } from '../../secrets/index.ts';
import type { ActionContext } from '../action.ts';
import { httpRequest } from '../http/request.ts';
import { renderRequest } from '../http/templates.ts';
import { hideLiterals } from '../http/write-only.ts';
import type { Server } from './schemas.ts';

export type Connection = Pick<Server, 'name' | 'slug' | 'type' | 'config' | 'checked_at'> & {
  headers: JsonObject;
};

export interface Target extends Pick<Server, 'name' | 'type'> {
  url: string;
  headers: Record<string, string>;
}

const placeOf = (customerId: string, id: string): Place => ({
  table: 'lvng_private.mcp_credentials',
  customerId,
  id,
});

export function storingHeaders(
  vault: Vault,
  customerId: string,
  id: string,
  headers: JsonObject,
): Sql {
  const sealed = vault.seal(placeOf(customerId, id), JSON.stringify(headers));
  return sql`select lvng_private.store_mcp_credentials(${id}, ${sealed})`;
}

export async function loadConnection(db: Db, vault: Vault, id: string): Promise<Connection> {
  const {
    customer_id: customerId,
    sealed,
    ...server
  } = found(
    await db.query<Omit<Connection, 'headers'> & { customer_id: string; sealed: Buffer }>(
      sql`select * from lvng_private.mcp_connection(${id})`,
    ),
    'MCP server',
  );
  return {
    ...server,
    headers: JSON.parse(vault.open(placeOf(customerId, id), sealed)) as JsonObject,
  };
}

/** With its secrets filled in, and masked from then on. A stored header wins over a forwarded one. */
export function targetOf(
  { name, type, config, headers }: Connection,
  keyring: Keyring,
  header: ActionContext['header'],
): Target {
  hideLiterals(keyring, headers);
  const request = parse(httpRequest, renderRequest({ url: config.url, headers }, {}, keyring));
  const forwarded = config.forward_headers.flatMap((field) => {
    const value = header?.(field);
    return value === undefined ? [] : [[field.toLowerCase(), value] as const];
  });
  return {
    name,
    type,
    url: request.url,
    headers: { ...Object.fromEntries(forwarded), ...request.headers },
  };
}
