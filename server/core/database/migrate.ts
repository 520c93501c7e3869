import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import type pg from 'pg';
import { packageRoot } from '../package.ts';
import { StartupError } from '../startup-error.ts';
import { withLockTimeout } from './lock-timeout.ts';
import { asOwner } from './owner.ts';
import { requireOwnSession } from './poolers.ts';

const MIGRATIONS = path.join(packageRoot, 'supabase', 'migrations');

// The Supabase CLI's ledger, so that either may apply a migration and the other knows.
const LEDGER = `
  create schema if not exists supabase_migrations;
  create table if not exists supabase_migrations.schema_migrations (
    version text not null primary key, statements text[], name text
  )`;

/** `client` is the owner's connection to `databaseUrl`. */
export async function requireFitDatabase(client: pg.Client, databaseUrl: string): Promise<void> {
  await requireOwnSession(client, databaseUrl);
  const { rows } = await client.query<{ problem: string }>(`
    select problem from pg_roles, to_regrole('lvng_request') request_role, lateral (values
      (current_setting('server_version_num')::int < 150000,
        format('The database runs Postgres %s. Point DATABASE_URL at Postgres 15 or later.', current_setting('server_version'))),
      (current_setting('server_encoding') <> 'UTF8',
        format('The database''s encoding is %s. Create one with ENCODING ''UTF8''.', current_setting('server_encoding'))),
      (not (rolsuper or rolbypassrls),
        format('The user in DATABASE_URL lacks BYPASSRLS. As the database''s admin, run: ALTER ROLE %I BYPASSRLS;', rolname)),
      (request_role is null and not (rolsuper or rolcreaterole),
        format('The user in DATABASE_URL cannot create the role for requests. As the database''s admin, run: CREATE ROLE lvng_request NOLOGIN; GRANT lvng_request TO %I;', rolname)),
      -- Roles belong to the cluster, so another owner may have made it. From Postgres 16, CREATEROLE grants no other's role.
      (case when current_setting('server_version_num')::int >= 160000
        then not (pg_has_role(request_role, 'set') or pg_has_role(request_role, 'usage with admin option'))
        else not (pg_has_role(request_role, 'member') or rolcreaterole) end,
        format('The user in DATABASE_URL cannot take the role lvng_request. As the role that created it, or a superuser, run: GRANT lvng_request TO %I;', rolname)),
      (not has_database_privilege(current_database(), 'create'),
        format('The user in DATABASE_URL cannot create schemas. Run: ALTER DATABASE %I OWNER TO %I;', current_database(), rolname))
    ) checks (failed, problem)
    where rolname = current_user and failed`);
  if (rows.length > 0) throw new StartupError(rows.map((row) => row.problem).join('\n'));
}

export interface Migration {
  version: string;
  name: string | null;
  /** Ours is one text. The Supabase CLI records each statement apart. */
  statements: string[];
}

export const titleOf = ({ version, name }: Migration): string => `${version}_${name ?? ''}`;

/** Those of this release, oldest first. */
export async function shippedMigrations(folder: string = MIGRATIONS): Promise<Migration[]> {
  const migrations: Migration[] = [];
  for (const file of (await readdir(folder)).sort()) {
    const [, version, name] = /^(\d+)_(.+)\.sql$/.exec(file) ?? [];
    if (!version || !name) continue;
    migrations.push({
      version,
      name,
      statements: [await readFile(path.join(folder, file), 'utf8')],
    });
  }
  return migrations;
}

export async function appliedMigrations(client: pg.Client): Promise<Migration[]> {
  const ledger = await client.query(
    "select where to_regclass('supabase_migrations.schema_migrations') is not null",
  );
  if (ledger.rows.length === 0) return [];
  const { rows } = await client.query<Migration>(
    "select version, name, coalesce(statements, '{}') as statements from supabase_migrations.schema_migrations order by version",
  );
  return rows;
}

/** A second server waits here. The lock is held until the connection ends. */
export async function lockMigrations(client: pg.Client): Promise<void> {
  await client.query(`
    set statement_timeout = 0; set lock_timeout = 0;
    select pg_advisory_lock(hashtextextended('lvng.migrate', 0))`);
}

/** Those that the ledger lacks. It makes the ledger, and holds a lock until the connection ends. */
export async function lockAndFindPending(
  client: pg.Client,
  migrations: Migration[],
): Promise<Migration[]> {
  await lockMigrations(client);
  await client.query(LEDGER);
  const ledger = await client.query<{ version: string }>(
    'select version from supabase_migrations.schema_migrations',
  );
  const done = new Set(ledger.rows.map((row) => row.version));
  return migrations.filter(({ version }) => !done.has(version));
}

/** Runs and records it, in the caller's transaction. */
export async function applyMigration(client: pg.Client, migration: Migration): Promise<void> {
  const { version, name, statements } = migration;
  try {
    for (const statement of statements) await client.query(statement);
    await client.query(
      'insert into supabase_migrations.schema_migrations (version, statements, name) values ($1, $2, $3)',
      [version, statements, name],
    );
  } catch (error) {
    throw new StartupError(
      `Migration ${titleOf(migration)} failed and changed nothing: ${(error as Error).message}`,
      { cause: error },
    );
  }
}

interface MigrateOptions {
  folder?: string;
  /** Told when a migration has to wait, and why. */
  warn?: (message: string) => void;
}

/** Applies what is pending, each in a transaction of its own, and returns the names. */
export function migrate(
  databaseUrl: string,
  { folder = MIGRATIONS, warn }: MigrateOptions = {},
): Promise<string[]> {
  return asOwner(databaseUrl, async (client) => {
    await requireFitDatabase(client, databaseUrl);
    const pending = await lockAndFindPending(client, await shippedMigrations(folder));
    for (const migration of pending) {
      const apply = async (): Promise<void> => {
        await client.query('begin');
        await applyMigration(client, migration);
        await client.query('commit');
      };
      await withLockTimeout(client, apply, (pauseMs) =>
        warn?.(
          `Migration ${titleOf(migration)} needs a table that a backup or a long transaction holds. It tries again in ${pauseMs / 1000} s.`,
        ),
      );
    }
    return pending.map(titleOf);
  });
}
