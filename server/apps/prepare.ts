// Readies a database for an app, once our own migrations have run, and gives what is to be served.
import type pg from 'pg';
import { appliedAppMigrations, compareLedger, markDeployed } from '../core/apps/ledger.ts';
import { lockMigrations } from '../core/database/migrate.ts';
import { asOwner } from '../core/database/owner.ts';
import { declareApp } from './code/declarations.ts';
import { configError } from './config/find.ts';
import type { LoadedApp } from './config/load.ts';
import { composeApp, declarationsOf, type ServedApp } from './registry.ts';
import { readMigrations } from './schema/files.ts';
import { migrateApp, requireGenerated, type Warn } from './schema/migrate.ts';
import { syncApp } from './schema/sync.ts';
import { readTables } from './tables/catalog.ts';
import { configuring, resourcesOf } from './tables/settings.ts';
import { servedTables } from './tables/table.ts';

/** A migration that changes rows may fire a trigger that queues one of the app's jobs. */
async function lockAndDeclare(client: pg.Client, app: LoadedApp): Promise<void> {
  await lockMigrations(client);
  await declareApp(
    client,
    declarationsOf(app, servedTables(await readTables(client), resourcesOf(app))),
  );
}

async function composeAndDeclare(client: pg.Client, app: LoadedApp): Promise<ServedApp> {
  const served = composeApp(app, await readTables(client));
  await declareApp(client, declarationsOf(app, served.tables));
  return served;
}

/** From the app's migrations alone, as in production. `migrated` has the titles of those that it applied. */
export async function prepareFromMigrations(
  databaseUrl: string,
  app: LoadedApp,
  warn?: Warn,
): Promise<ServedApp & { migrated: string[] }> {
  requireGenerated(app.folder);
  return asOwner(databaseUrl, async (client) => {
    await lockAndDeclare(client, app);
    const migrated = await migrateApp(client, app, warn);
    await markDeployed(client);
    const served = await composeAndDeclare(client, app);
    // During a deployment, or after a rollback, the database is ahead of this code.
    const [newer] = compareLedger(
      await appliedAppMigrations(client),
      readMigrations(app.folder),
    ).unknown;
    if (newer)
      warn?.(
        `The database has had the migration ${newer.title}, which this version of the app lacks.`,
      );
    else if (configuring(await readTables(client), app).length > 0)
      throw configError('what it says of its tables is in no migration. Run: lvng generate');
    return { ...served, migrated };
  });
}

/** From the app's files as they are now, for development and tests. `rebuiltBecause` is set when the app's tables were emptied. */
export function prepareFromSources(
  databaseUrl: string,
  app: LoadedApp,
  { mayRebuild }: { mayRebuild: boolean },
): Promise<ServedApp & { rebuiltBecause?: string }> {
  return asOwner(databaseUrl, async (client) => {
    await lockAndDeclare(client, app);
    const { promise: served, resolve } = Promise.withResolvers<ServedApp>();
    const rebuiltBecause = await syncApp(client, app, {
      mayRebuild,
      check: () => composeAndDeclare(client, app).then(resolve),
    });
    return { ...(await served), rebuiltBecause };
  });
}
