import type { LoadedApp } from '../apps/config/load.ts';
import { requireNoApp } from '../core/apps/ledger.ts';
import { migrate } from '../core/database/migrate.ts';
import { asOwner } from '../core/database/owner.ts';

/** Applies our pending migrations and then the app's, and returns their titles. */
export async function migrateAll(
  databaseUrl: string,
  app: LoadedApp | undefined,
): Promise<string[]> {
  if (!app) await asOwner(databaseUrl, requireNoApp);
  const ours = await migrate(databaseUrl, { warn: console.error });
  if (!app) return ours;
  await (await import('../core/jobs/queue.ts')).installQueue(databaseUrl);
  const { prepareFromMigrations } = await import('../apps/prepare.ts');
  return [...ours, ...(await prepareFromMigrations(databaseUrl, app, console.error)).migrated];
}
