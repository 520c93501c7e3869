import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import type pg from 'pg';
import { packageRoot } from '../package.ts';
import { StartupError } from '../startup-error.ts';
import { asOwner } from './owner.ts';

const MIGRATIONS = path.join(packageRoot, 'supabase', 'migrations');

// The Supabase CLI's ledger, so that either may apply a migration and the other knows.
const LEDGER = `
  create schema if not exists supabase_migrations;
  create table if not exists supabase_migrations.schema_migrations (
    version text not null primary key, statements text[], name text
  )`;

async function requireFitDatabase(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ problem: string }>(`
    select problem from pg_roles, lateral (values
      (current_setting('server_version_num')::int < 150000,
        format('The database runs Postgres %s. Point DATABASE_URL at Postgres 15 or later.', current_setting('server_version'))),
      (current_setting('server_encoding') <> 'UTF8',
        format('The database''s encoding is %s. Create one with ENCODING ''UTF8''.', current_setting('server_encoding'))),
      (not (rolsuper or rolcreaterole and rolbypassrls),
        format('The user in DATABASE_URL needs two rights. As a superuser, run: ALTER ROLE %I CREATEROLE BYPASSRLS;', rolname)),
      (not has_database_privilege(current_database(), 'create'),
        format('The user in DATABASE_URL cannot create schemas. Run: ALTER DATABASE %I OWNER TO %I;', current_database(), rolname))
    ) checks (failed, problem)
    where rolname = current_user and failed`);
  if (rows.length > 0) throw new StartupError(rows.map((row) => row.problem).join('\n'));
}

async function apply(
  client: pg.Client,
  file: string,
  version: string,
  name: string,
): Promise<void> {
  const text = await readFile(file, 'utf8');
  try {
    await client.query('begin');
    await client.query(text);
    await client.query(
      'insert into supabase_migrations.schema_migrations (version, statements, name) values ($1, $2, $3)',
      [version, [text], name],
    );
    await client.query('commit');
  } catch (error) {
    throw new StartupError(
      `Migration ${version}_${name} failed and changed nothing: ${(error as Error).message}`,
    );
  }
}

/** Applies what is pending, each in a transaction of its own, and returns the names. */
export function migrate(databaseUrl: string, folder: string = MIGRATIONS): Promise<string[]> {
  return asOwner(databaseUrl, async (client) => {
    await requireFitDatabase(client);
    // The lock ends with the connection. A second server waits here, then finds nothing to do.
    await client.query(
      "set statement_timeout = 0; select pg_advisory_lock(hashtextextended('lvng.migrate', 0))",
    );
    await client.query(LEDGER);
    const ledger = await client.query<{ version: string }>(
      'select version from supabase_migrations.schema_migrations',
    );
    const done = new Set(ledger.rows.map((row) => row.version));

    const applied: string[] = [];
    for (const file of (await readdir(folder)).sort()) {
      const [, version, name] = /^(\d+)_(.+)\.sql$/.exec(file) ?? [];
      if (!version || !name || done.has(version)) continue;
      await apply(client, path.join(folder, file), version, name);
      applied.push(`${version}_${name}`);
    }
    return applied;
  });
}
