import { appliedAppMigrations } from '../../core/apps/ledger.ts';
import { sourcesIn, type AppMigration } from '../../core/apps/migration-file.ts';
import { asOwner } from '../../core/database/owner.ts';
import type { LoadedApp } from '../config/load.ts';
import { prepareFromSources } from '../prepare.ts';
import { readMigrations, readSources } from '../schema/files.ts';
import { planSql } from '../schema/plan.ts';
import { withScratchDatabase } from '../scratch-database.ts';
import { snakeCase } from '../tables/names.ts';
import { documentsOf, outdated, type Files } from './documents.ts';

const HEADING =
  '-- Written by `lvng generate`. Change the files that it names, and not this one.\n';

/** The time, but always after the newest migration. */
function nextVersion(migrations: AppMigration[]): number {
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return Math.max(now, ...migrations.map(({ title }) => (Number.parseInt(title, 10) || 0) + 1));
}

/**
 * The files that `lvng generate` has to write: a migration if any change is in none, and what is out
 * of date in generated/. Every migration is tried in `databaseUrl`, which is empty but for our own.
 */
export async function pendingFilesIn(
  databaseUrl: string,
  app: LoadedApp,
  name = 'schema',
): Promise<Files> {
  const served = await prepareFromSources(databaseUrl, app, { mayRebuild: false });
  const files = outdated(
    app.folder,
    new Map(await Array.fromAsync(documentsOf(databaseUrl, served))),
  );
  const draft = (await asOwner(databaseUrl, appliedAppMigrations)).find(({ isDraft }) => isDraft);
  if (!draft) return files;
  const title = `${nextVersion(readMigrations(app.folder))}_${snakeCase(name)}`;
  return new Map([[`migrations/${title}.sql`, HEADING + draft.sql], ...files]);
}

export async function pendingFiles(app: LoadedApp, name?: string): Promise<Files> {
  // Most mistakes are found without a database, which takes some seconds to start.
  await planSql(sourcesIn(readMigrations(app.folder)), readSources(app.folder));
  return withScratchDatabase((databaseUrl) => pendingFilesIn(databaseUrl, app, name));
}
