import pg from 'pg';
import type { Manifest, Table } from './format.ts';

/** The embedded sign-in and the job queue make these themselves, outside the migrations. */
export const SIGN_IN_SCHEMA = 'auth';
export const QUEUE_SCHEMA = 'graphile_worker';

export const IS_DATA_SCHEMA = `nspname !~ '^(pg_|information_schema$|supabase_migrations$)'`;

/** Values are written and read alike on any server, and a policy raises where it would hide a row. */
export const SESSION_SETUP = `
  set client_encoding = 'UTF8'; set datestyle = 'ISO'; set intervalstyle = 'postgres'; set timezone = 'UTC';
  set extra_float_digits = 3; set row_security = off;
  set statement_timeout = 0; set idle_in_transaction_session_timeout = 0`;

export const nameOf = ({ schema, name }: Pick<Table, 'schema' | 'name'>): string =>
  `${pg.escapeIdentifier(schema)}.${pg.escapeIdentifier(name)}`;

export const withColumns = (table: Table): string =>
  `${nameOf(table)} (${table.columns.map(pg.escapeIdentifier).join(', ')})`;

export async function listTables(client: pg.Client): Promise<Table[]> {
  const { rows } = await client.query<Table>(`
    select nspname as schema, relname as name, array_agg(attname::text order by attnum) as columns
    from pg_class c
    join pg_namespace n on n.oid = relnamespace
    join pg_attribute on attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''
    where relkind = 'r' and ${IS_DATA_SCHEMA} and (nspname, relname) <> ('${QUEUE_SCHEMA}', 'migrations')
    group by 1, 2 order by 1, 2`);
  return rows;
}

/** Sequences ignore snapshots, so each value is at or past every id in the rows. */
export async function listSequences(client: pg.Client): Promise<Manifest['sequences']> {
  const { rows } = await client.query<Manifest['sequences'][number]>(`
    select schemaname as schema, sequencename as name, last_value::text as value
    from pg_sequences, lateral (select schemaname as nspname) n
    where last_value is not null and ${IS_DATA_SCHEMA} order by 1, 2`);
  return rows;
}
