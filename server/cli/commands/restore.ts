import { restoreEmbedded } from '../../operator/backup/restore-embedded.ts';
import {
  openBackup,
  restoreInto,
  type Backup,
  type Restored,
} from '../../operator/backup/restore.ts';
import { appIsMissing } from '../../core/apps/ledger.ts';
import type { Config } from '../../core/config.ts';
import { APP_FLAG, APP_USAGE, optionalApp } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { loadConfig } from '../env-file.ts';
import { migrateAll } from '../migrations.ts';
import { plain, show } from '../output.ts';

export const usage = `Usage: lvng restore <file> [--app <folder>] [--json]

Fills a new LVNG_DATA_DIR, or the empty database in DATABASE_URL, from a file of lvng backup,
then applies the migrations that are newer than it. It runs the file's SQL: restore only your own.

  ${APP_USAGE}`;

function restore(config: Config, backup: Backup): Promise<Restored> {
  const { DATABASE_URL, LVNG_ENCRYPTION_KEY } = config;
  if (!DATABASE_URL) return restoreEmbedded(config, backup);
  if (!LVNG_ENCRYPTION_KEY) {
    throw new Failure(
      'With DATABASE_URL, set LVNG_ENCRYPTION_KEY to the key that the server will use: stored secrets are encrypted anew under it. Make one with: openssl rand -hex 32',
    );
  }
  return restoreInto({ ...config, DATABASE_URL, LVNG_ENCRYPTION_KEY }, backup);
}

export async function run(args: string[]): Promise<void> {
  const { words, flags } = readArguments(args, ['<file>'], APP_FLAG);
  const config = loadConfig();
  const backup = await openBackup(words[0] ?? '');
  const app = await optionalApp(flags.app);
  if (backup.manifest.app_migrations && !app) throw appIsMissing('The backup');
  const restored = await restore(config, {
    ...backup,
    upgrade: (databaseUrl) => migrateAll(databaseUrl, app),
  });
  const { created_at, release } = backup.manifest;
  const lines = [
    `Restored ${restored.rows} rows, as of ${plain(created_at)}.`,
    ...restored.migrated.map((name) => `Applied ${name}`),
    restored.accounts_left_out &&
      "Sign-in accounts were left out, because the schema auth here is another's. docs/backup.md tells how to move them.",
    restored.unreadable_secrets > 0 &&
      `Stored secrets that do not decrypt: ${restored.unreadable_secrets}. Add the old server's LVNG_ENCRYPTION_KEY to yours, after a comma.`,
  ];
  show(flags, { created_at, release, ...restored }, lines.filter(Boolean).join('\n'));
}
