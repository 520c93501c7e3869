// Brings a development database up to an app's files as they are now, also those in no migration.
// What it applies goes into the ledger as a draft, which a later migration takes over with its rows.
// Invariant: it is one transaction, so after an error the last good state is still whole.
import type pg from 'pg';
import {
  appliedAppMigrations,
  applyAppMigration,
  compareLedger,
  recordAppMigration,
} from '../../core/apps/ledger.ts';
import { sourcesIn, type AppMigration } from '../../core/apps/migration-file.ts';
import { StartupError } from '../../core/startup-error.ts';
import type { LoadedApp } from '../config/load.ts';
import { applyChanges } from './draft.ts';
import { readMigrations, readSources, type Sources } from './files.ts';
import { adoptDrafts, changeSchema } from './migrate.ts';
import { editedDbFile, requireForwardOnly } from './plan.ts';

const CLEAR = `
  drop schema if exists app, app_private cascade;
  delete from lvng_private.app_migrations;
  delete from lvng_private.app_counters;
  select lvng_private.settle_app()`;

/** Why the database cannot be brought forward, and has to be built again. */
function reasonToRebuild(
  applied: AppMigration[],
  files: AppMigration[],
  sources: Sources,
): string | undefined {
  const { edited, unknown, pending, drafts } = compareLedger(applied, files);
  const [replaced] = [...edited, ...unknown];
  if (replaced)
    return `migrations/${replaced.title}.sql was ${edited[0] ? 'edited' : 'removed'} after it ran`;
  const isAdopting = drafts.length > 0 && pending.length > 0;
  const wanted = isAdopting ? sourcesIn(files) : sources;
  const file = editedDbFile(sourcesIn(applied), wanted);
  return file && `${file} was ${wanted.has(file) ? 'changed' : 'removed or renamed'} after it ran`;
}

interface SyncOptions {
  /** False for a database whose rows may matter. */
  mayRebuild: boolean;
  /** The last step of the transaction. If it throws, nothing is changed. */
  check: () => Promise<void>;
}

/** Says why, if it has built the app's schemas again and so emptied its tables. The caller holds the migration lock. */
export async function syncApp(
  client: pg.Client,
  app: LoadedApp,
  { mayRebuild, check }: SyncOptions,
): Promise<string | undefined> {
  const [files, sources] = [readMigrations(app.folder), readSources(app.folder)];
  requireForwardOnly(sourcesIn(files), sources);
  const before = await appliedAppMigrations(client);
  const reason = reasonToRebuild(before, files, sources);
  if (reason && !mayRebuild) {
    throw new StartupError(
      `${reason}, so the app's tables would have to be emptied. This database has been deployed to, and its rows may matter. Undo the change, or run: lvng dev --allow-rebuild`,
    );
  }

  const applied = reason ? [] : before;
  const { pending, drafts } = compareLedger(applied, files);
  // Postgres cannot use an enum's new value in the transaction that adds it, so each of these commits.
  if (!reason && drafts.length === 0)
    for (const migration of pending)
      await changeSchema(client, undefined, () => applyAppMigration(client, migration));

  await changeSchema(client, undefined, async () => {
    if (reason) {
      await client.query(CLEAR);
      for (const migration of files) await applyAppMigration(client, migration);
    } else if (drafts.length > 0 && pending.length > 0) await adoptDrafts(client, applied, files);
    const ledger = await appliedAppMigrations(client);
    const sql = await applyChanges(client, app, sourcesIn(ledger));
    if (sql)
      await recordAppMigration(client, { title: `draft_${ledger.length + 1}`, sql, isDraft: true });
    await check();
  });
  return reason;
}
