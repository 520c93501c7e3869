// Brings a database up to an app's migrations. Ours have run by then.
import type pg from 'pg';
import {
  appliedAppMigrations,
  applyAppMigration,
  compareLedger,
  recordAppMigration,
  runAppSql,
  type LedgerState,
} from '../../core/apps/ledger.ts';
import { sectionsOf, sourcesIn, type AppMigration } from '../../core/apps/migration-file.ts';
import { withLockTimeout } from '../../core/database/lock-timeout.ts';
import { StartupError } from '../../core/startup-error.ts';
import type { LoadedApp } from '../config/load.ts';
import { differences, readMigrations, readSources } from './files.ts';
import { requireAppIsolation } from './isolation.ts';
import { editedDbFile, planSql, requireForwardOnly } from './plan.ts';

export type Warn = (message: string) => void;

/** Runs `change` in a transaction, and again for as long as a table that it needs is held. */
export function changeSchema(
  client: pg.Client,
  warn: Warn | undefined,
  change: () => Promise<void>,
): Promise<void> {
  const attempt = async (): Promise<void> => {
    await client.query('begin');
    await change().catch(async (error: unknown) => {
      await client.query('rollback');
      throw error;
    });
    await client.query('commit');
  };
  return withLockTimeout(client, attempt, (pauseMs) =>
    warn?.(
      `The app's migration needs a table that a backup or a long transaction holds. It tries again in ${pauseMs / 1000} s.`,
    ),
  );
}

/** A rule that was tried under `lvng dev` must not be missing in production. A deployment may leave the sources out. */
export function requireGenerated(folder: string): void {
  const [sources, migrated] = [readSources(folder), sourcesIn(readMigrations(folder))];
  if (sources.size === 0) return;
  requireForwardOnly(migrated, sources);
  const [file] = differences(migrated, sources);
  if (file)
    throw new StartupError(`${file} has a change that is in no migration. Run: lvng generate`);
}

/** `lvng dev` has applied some of what the files hold. This applies the rest, and keeps the rows. */
export async function adoptDrafts(
  client: pg.Client,
  applied: AppMigration[],
  files: AppMigration[],
): Promise<void> {
  const { pending } = compareLedger(applied, files);
  const rest = sectionsOf({
    title: 'new',
    sql: await planSql(sourcesIn(applied), sourcesIn(files)),
  });
  // The text before a migration's first section is whatever someone wrote by hand.
  const others = pending.flatMap((each) =>
    sectionsOf(each).filter(({ kind }, index) => kind === 'config' || index === 0),
  );
  await runAppSql(client, [...rest, ...others]);
  await client.query('delete from lvng_private.app_migrations where is_draft');
  for (const migration of pending) await recordAppMigration(client, migration);
}

function requireSameHistory(
  { edited, pending, unknown }: LedgerState,
  applied: AppMigration[],
  files: AppMigration[],
): void {
  if (edited[0]) {
    throw new StartupError(
      `migrations/${edited[0].title}.sql was edited after it was applied, and its checksum differs. Put it back as it was, and make the change in a new migration.`,
    );
  }
  if (pending[0] && unknown[0]) {
    throw new StartupError(
      `The database has had the migration ${unknown[0].title}, which this app lacks, and lacks ${pending[0].title}. Merge the two versions of the app, or use this app's own database.`,
    );
  }
  const file =
    applied.some(({ isDraft }) => isDraft) && editedDbFile(sourcesIn(applied), sourcesIn(files));
  if (file) {
    throw new StartupError(
      `lvng dev gave this database a version of ${file} that is in no migration. Run lvng dev once, which rebuilds it.`,
    );
  }
}

/** Applies what is pending, each in a transaction of its own, and returns the titles. The caller holds the migration lock. */
export async function migrateApp(
  client: pg.Client,
  app: LoadedApp,
  warn?: Warn,
): Promise<string[]> {
  const [applied, files] = [await appliedAppMigrations(client), readMigrations(app.folder)];
  const ledger = compareLedger(applied, files);
  requireSameHistory(ledger, applied, files);
  const { pending, drafts } = ledger;
  const steps =
    drafts.length > 0
      ? [() => adoptDrafts(client, applied, files)]
      : pending.map((each) => () => applyAppMigration(client, each));
  for (const step of steps) {
    await changeSchema(client, warn, async () => {
      await step();
      // Only the newest state has to pass: an older one may hold what the app allowed then.
      if (step === steps.at(-1)) await requireAppIsolation(client, app);
    });
  }
  if (steps.length === 0) await requireAppIsolation(client, app);
  return pending.map(({ title }) => title);
}
