import type pg from 'pg';
import { applyAppMigration } from '../../core/apps/ledger.ts';
import { applyMigration, lockAndFindPending } from '../../core/database/migrate.ts';
import type { Manifest } from './format.ts';

export type History = Pick<Manifest, 'migrations' | 'app_migrations'>;

/** Before Postgres 17, no transaction can use a value that it has added to an enum. */
const needsCommit = ({ sql }: { sql: string }): boolean => /\badd\s+value\b/i.test(sql);

/** Builds the schemas that a backup's rows belong in, in the caller's transaction. */
export async function replay(
  client: pg.Client,
  { migrations, app_migrations = [] }: History,
): Promise<void> {
  for (const migration of await lockAndFindPending(client, migrations))
    await applyMigration(client, migration);
  for (const migration of app_migrations) {
    await applyAppMigration(client, migration);
    if (needsCommit(migration)) await client.query('commit; begin');
  }
}

/** After a failure, this removes what `replay` had to commit on its way. */
export async function undoReplay(
  client: pg.Client,
  { migrations, app_migrations = [] }: History,
): Promise<void> {
  if (!app_migrations.some(needsCommit)) return;
  await client.query('rollback');
  const { rowCount } = await client.query("select from pg_namespace where nspname = 'lvng'");
  if (!rowCount) return;
  await client.query('drop schema app, app_private, lvng_api, lvng, lvng_private cascade');
  const versions = migrations.map(({ version }) => version);
  await client.query('delete from supabase_migrations.schema_migrations where version = any ($1)', [
    versions,
  ]);
}
