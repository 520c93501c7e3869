import { openBackup, restoreInto } from '../../../server/operator/backup/restore.ts';
import { writeBackup, type BackupOptions } from '../../../server/operator/backup/write.ts';
import { parseConfig } from '../../../server/core/config.ts';
import { TEST_SETTINGS } from '../../support/server.ts';

const { LVNG_ENCRYPTION_KEY } = TEST_SETTINGS;

/** A backup of a test's database, as if its server had generated the tests' key. */
export function backUp(databaseUrl: string, file: string, more: Partial<BackupOptions> = {}) {
  const secrets = { LVNG_ENCRYPTION_KEY, JWT_SECRET: '00'.repeat(32) };
  return writeBackup({ databaseUrl, file, secrets, ...more });
}

export async function restore(file: string, DATABASE_URL: string) {
  const target = { ...parseConfig({}), DATABASE_URL, LVNG_ENCRYPTION_KEY: [LVNG_ENCRYPTION_KEY] };
  return restoreInto(target, await openBackup(file));
}
