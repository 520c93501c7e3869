import { existsSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import type { Config } from '../../core/config.ts';
import { StartupError } from '../../core/startup-error.ts';
import { lockDataFolder } from '../embedded/data-folder.ts';
import { startEmbeddedPostgres } from '../embedded/postgres.ts';
import { loadSecrets } from '../embedded/secrets.ts';
import { restoreInto, type Backup, type Restored } from './restore.ts';

function requireNoDatabase(folder: string): void {
  if (!existsSync(path.join(folder, 'postgres'))) return;
  throw new StartupError(
    `${folder} is not empty: it holds a database. Stop its server and move the folder aside, or set LVNG_DATA_DIR to a new one.`,
  );
}

async function build(draft: string, config: Config, backup: Backup): Promise<Restored> {
  await mkdir(draft, { mode: 0o700 });
  await loadSecrets(draft, false, backup.manifest.secrets);
  const { ownerUrl, secrets, stop } = await startEmbeddedPostgres({ dataDir: draft });
  const keys = [...(config.LVNG_ENCRYPTION_KEY ?? []), secrets.LVNG_ENCRYPTION_KEY];
  return restoreInto(
    { ...config, DATABASE_URL: ownerUrl, LVNG_ENCRYPTION_KEY: keys },
    backup,
  ).finally(stop);
}

/** Builds the database under another name, so that no server ever starts on half of one. */
export async function restoreEmbedded(config: Config, backup: Backup): Promise<Restored> {
  const folder = config.LVNG_DATA_DIR;
  requireNoDatabase(folder);
  const unlock = await lockDataFolder(folder);
  const draft = path.join(folder, 'restoring');
  const removeDraft = (): Promise<void> =>
    rm(draft, { recursive: true, force: true, maxRetries: 10 });
  try {
    // A server may have come and gone while this waited for the lock.
    requireNoDatabase(folder);
    await removeDraft();
    const restored = await build(draft, config, backup);
    for (const name of ['secrets.json', 'postgres'])
      await rename(path.join(draft, name), path.join(folder, name));
    return restored;
  } finally {
    await removeDraft().finally(unlock);
  }
}
