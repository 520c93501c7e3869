import { onTestFinished } from 'vitest';
import { copyDataFolder } from '../support/data-folders.ts';
import { debianPostgres } from '../support/installed.ts';
import { scratchFolder } from '../support/process.ts';
import { createSystemPostgres, startSystemPostgres } from '../support/system-postgres.ts';

const POSTGRES_15 = debianPostgres(15);

export const hasPostgres15 = Boolean(POSTGRES_15);

/** Debian's, with an empty database whose owner is no superuser, until the test is done. */
export async function startPostgres15(settings: string[] = []) {
  const scratch = scratchFolder();
  await copyDataFolder(
    'postgres-15',
    (folder) => createSystemPostgres(POSTGRES_15, folder),
    scratch,
  );
  const flags = ['fsync=off', ...settings].flatMap((setting) => ['-c', setting]);
  const postgres = await startSystemPostgres(POSTGRES_15, scratch, flags);
  onTestFinished(postgres.stop);
  return postgres;
}
