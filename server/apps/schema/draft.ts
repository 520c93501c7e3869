import type pg from 'pg';
import { runAppSql } from '../../core/apps/ledger.ts';
import { sectionsOf, sectionText } from '../../core/apps/migration-file.ts';
import type { LoadedApp } from '../config/load.ts';
import { readTables } from '../tables/catalog.ts';
import { configuring } from '../tables/settings.ts';
import { readSources, type Sources } from './files.ts';
import { requireAppIsolation } from './isolation.ts';
import { planSql } from './plan.ts';

/**
 * Applies what the app's files have beyond `applied`, in the caller's transaction, and gives that as
 * the text of a migration, or ''. A table's settings can be worked out only once the table exists.
 */
export async function applyChanges(
  client: pg.Client,
  app: LoadedApp,
  applied: Sources,
): Promise<string> {
  const run = (sql: string): Promise<void> => runAppSql(client, sectionsOf({ title: 'new', sql }));
  const ofFiles = await planSql(applied, readSources(app.folder));
  if (ofFiles) await run(ofFiles);
  const statements = configuring(await readTables(client), app);
  const ofConfig = statements.length > 0 ? sectionText('config', `${statements.join('\n')}\n`) : '';
  if (ofConfig) await run(ofConfig);
  await requireAppIsolation(client, app);
  return ofFiles + ofConfig;
}
