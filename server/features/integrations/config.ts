import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { parse } from '../../core/operations/validate.ts';
import { acceptedFields, configOf, ownConnection, placeOf } from './connection.ts';
import { platformNamed } from './platforms/index.ts';

/** Undefined when no field is left. */
function merged(platformName: string, stored: JsonObject, sent: JsonObject): unknown {
  const { config: schema, title } = platformNamed(platformName);
  try {
    const names = Object.keys(schema.shape);
    const [stray] = Object.keys(sent);
    if (stray !== undefined && !names.some((name) => name in sent)) {
      throw invalid('config', 'has no field that is known');
    }
    const fields = Object.entries({ ...stored, ...sent }).filter(
      ([name, value]) => names.includes(name) && value !== null,
    );
    if (fields.length === 0) return undefined;
    return parse(z.object({ config: schema }), { config: Object.fromEntries(fields) }).config;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const message = `${error.message}. ${title} takes: ${acceptedFields(platformName)}`;
    throw new ApiError(error.code, message, { details: error.details });
  }
}

/** Merges by key, and null removes one. `configured` is the mask, which clients send back as they read it. */
export async function changeConfig(
  { db, services }: Context,
  id: string,
  { configured: _mask, ...sent }: JsonObject,
): Promise<void> {
  if (Object.keys(sent).length === 0) return;
  const connection = await ownConnection(db, id);
  const stored = configOf(services, connection);
  const config = merged(connection.platform, stored ?? {}, sent);
  if (stored && isDeepStrictEqual(config, stored)) return;
  const sealed = config ? services.vault.seal(placeOf(connection), JSON.stringify(config)) : null;
  await db.query(sql`select lvng_private.store_platform_config(${id}, ${sealed})`);
}
