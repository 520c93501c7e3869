import { APP_FLAG, APP_USAGE, optionalApp } from '../app.ts';
import { readSettingFlags } from '../arguments.ts';
import { withDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { migrateAll } from '../migrations.ts';

export const usage = `Usage: lvng migrate [--app <folder>]

Applies the server's pending migrations, then the app's, and exits.

  ${APP_USAGE}`;

export async function run(args: string[]): Promise<void> {
  const flags = readSettingFlags(args, APP_FLAG);
  const app = await optionalApp(flags.app);
  const applied = await withDatabase(loadConfig(), undefined, ({ config }) =>
    migrateAll(config.DATABASE_URL, app),
  );
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
