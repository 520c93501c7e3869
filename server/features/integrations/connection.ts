// An integration's stored credentials are read for each use, so a change holds at once on every server.
import type { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { UnreadableSecret, type Place } from '../../core/encryption/vault.ts';
import { found } from '../../core/errors.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Services } from '../../core/services.ts';
import type { Adapter } from './platform.ts';
import { PlatformError } from './platform-error.ts';
import { platformNamed } from './platforms/index.ts';

/** As `lvng_private.connection_of` gives it. */
export interface Connection {
  id: string;
  customer_id: string;
  platform: string;
  /** It is enabled, and so is its workspace. */
  is_running: boolean;
  config: string | null;
  config_version: number;
  webhook_secret: string | null;
  service_url: string | null;
}

export function placeOf({ id, customer_id }: Pick<Connection, 'id' | 'customer_id'>): Place {
  return { table: 'lvng_private.platform_credentials', customerId: customer_id, id };
}

export async function ownConnection(db: Db, id: string): Promise<Connection> {
  const rows = await db.query<{ connection: Connection }>(
    sql`select lvng_private.own_connection(${id}) as connection`,
  );
  return found(rows, 'Integration').connection;
}

/** Undefined when there is none, or the key that encrypted it is lost. */
export function secretOf(
  { vault }: Services,
  connection: Connection,
  name: 'config' | 'webhook_secret',
): string | undefined {
  const sealed = connection[name];
  try {
    return sealed ? vault.open(placeOf(connection), Buffer.from(sealed, 'hex')) : undefined;
  } catch (error) {
    if (error instanceof UnreadableSecret) return undefined;
    throw error;
  }
}

export function configOf(services: Services, connection: Connection): JsonObject | undefined {
  const text = secretOf(services, connection, 'config');
  return text ? (JSON.parse(text) as JsonObject) : undefined;
}

export function connect(services: Services, connection: Connection, signal: AbortSignal): Adapter {
  const platform = platformNamed(connection.platform);
  const config = configOf(services, connection);
  if (!config) {
    throw new PlatformError(
      connection.config
        ? `The ${platform.title} integration's config cannot be decrypted with LVNG_ENCRYPTION_KEY: set it again`
        : `The ${platform.title} integration has no config: set ${acceptedFields(platform.name)}`,
    );
  }
  const serviceUrl = connection.service_url;
  return platform.connect(config, { settings: services.config, signal, serviceUrl });
}

export function acceptedFields(platformName: string): string {
  return Object.entries<z.ZodType>(platformNamed(platformName).config.shape)
    .map(([name, field]) => (field.type === 'optional' ? `${name} (optional)` : name))
    .join(', ');
}
