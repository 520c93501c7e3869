// A pooler in transaction mode looks like Postgres, and may have any host and port. So the server
// finds out what its URLs lead to by how they behave.
import { randomInt, randomUUID } from 'node:crypto';
import type pg from 'pg';
import { StartupError } from '../startup-error.ts';
import type { Database } from './database.ts';
import { OWNER_CLIENT } from './owner.ts';
import { isFull, Primary } from './primary.ts';
import { sql } from './sql.ts';

/**
 * Leaves a mark on one session. A pooler that reuses its latest connection shows the mark to the
 * other client, and one that rotates or resets them loses it.
 */
async function keepsSessionsApart(own: pg.Client, other: pg.Client): Promise<boolean> {
  const mark = randomUUID();
  const seesMark = async (client: pg.Client): Promise<boolean> =>
    (await client.query("select where current_setting('lvng_probe.mark', true) = $1", [mark]))
      .rowCount === 1;
  await own.query(`set lvng_probe.mark = '${mark}'`);
  for (const client of [own, other, own, own, other, other, own])
    if ((await seesMark(client)) !== (client === own)) return false;
  return true;
}

/** Migrations, the queue, the listener and the requests' role all need a session that lasts. */
export async function requireOwnSession(client: pg.Client, databaseUrl: string): Promise<void> {
  // A pooler in transaction mode is seldom short of room for a client, so the check can do without.
  const other = await new Primary(databaseUrl).connect(OWNER_CLIENT).catch((error: unknown) => {
    if (!isFull(error)) throw error;
  });
  if (await keepsSessionsApart(client, other ?? client).finally(() => other?.end())) return;
  throw new StartupError(
    'DATABASE_URL leads to a pooler in transaction mode, which keeps no session. ' +
      'Set it to the direct URL (on Neon, the host without "-pooler"; on Supabase, port 5432), ' +
      'and put the pooler in DATABASE_POOLER_URL.',
  );
}

/** The start checks isolation on the owner's connection, which says nothing of another database. */
export async function requireSameDatabase(owner: pg.Client, requests: Database): Promise<void> {
  const key = randomInt(2 ** 47);
  await owner.query('select pg_advisory_lock($1)', [key]);
  const free = await requests.unscoped(sql`select where pg_try_advisory_xact_lock(${key})`);
  if (free.length === 0) return;
  throw new StartupError(
    'DATABASE_POOLER_URL leads to another database than DATABASE_URL does. Point both at the same one.',
  );
}
