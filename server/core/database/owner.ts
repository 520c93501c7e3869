import type pg from 'pg';
import { Primary } from './primary.ts';

export const OWNER_CLIENT: pg.ClientConfig = { application_name: 'lvng owner' };

/** The owner bypasses row-level security. Only start-up, commands and housekeeping connect as it. */
export async function asOwner<Result>(
  database: string | Primary,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const primary = typeof database === 'string' ? new Primary(database) : database;
  const client = await primary.connectPatiently(OWNER_CLIENT);
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}
