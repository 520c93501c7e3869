// Making a cluster takes over a second, and copying one a tenth of that. So the first test of a run
// that needs a kind of data folder makes it, and every test gets a copy.
import { execFile } from 'node:child_process';
import { appendFile, mkdtemp, rename } from 'node:fs/promises';
import { chmodSync, existsSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { inject } from 'vitest';
import { migrate } from '../../server/core/database/migrate.ts';
import { installQueue } from '../../server/core/jobs/queue.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';

/** Fills `target` with a copy of what `make` puts in an empty folder. */
export async function copyDataFolder(
  kind: string,
  make: (folder: string) => Promise<void>,
  target: string,
) {
  const original = path.join(inject('runFolder'), kind);
  if (!existsSync(original)) {
    const draft = await mkdtemp(`${original}-`);
    chmodSync(draft, 0o755);
    await make(draft);
    await rename(draft, original).catch((error) => {
      // Another worker was quicker.
      if (error.code !== 'ENOTEMPTY') throw error;
    });
  }
  await promisify(execFile)('cp', ['-pR', `${original}/.`, target]);
}

/** The embedded Postgres as a first start leaves it: migrated, and with no rows. */
export const copyEmbeddedData = (dataDir: string) =>
  copyDataFolder(
    'embedded',
    async (folder) => {
      const { ownerUrl, stop } = await startEmbeddedPostgres({ dataDir: folder, flags: ['-F'] });
      await migrate(ownerUrl)
        .then(() => installQueue(ownerUrl))
        .finally(stop);
      // What is written outlives a killed process without this. Only a power cut needs it.
      await appendFile(path.join(folder, 'postgres/postgresql.conf'), 'fsync = off\n');
    },
    dataDir,
  );
