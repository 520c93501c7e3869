import { existsSync } from 'node:fs';
import { findApp } from '../../apps/config/find.ts';
import { writeBackup } from '../../operator/backup/write.ts';
import { loadSecrets } from '../../operator/embedded/secrets.ts';
import { APP_FLAG } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { Failure } from '../command.ts';
import { withExistingDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { plain, show } from '../output.ts';

export const usage = `Usage: lvng backup <file> [--skip-unmigrated] [--app <folder>] [--json]

Writes one snapshot of the embedded database to a new file. The server can stay up.
The file holds every customer's data and the generated secrets: keep it as safe as the server.

  --skip-unmigrated  Go on without the tables and columns that no migration makes
  --app              The folder of an app's lvng.config.ts, when it is not the current one`;

export async function run(args: string[]): Promise<void> {
  const { words, flags } = readArguments(args, ['<file>'], {
    ...APP_FLAG,
    'skip-unmigrated': { type: 'boolean' },
  });
  const [file = ''] = words;
  const config = loadConfig();
  if (config.DATABASE_URL) {
    throw new Failure(
      "This backs up the embedded database. For the one in DATABASE_URL, use your provider's backups or pg_dump.",
    );
  }
  if (existsSync(file)) throw new Failure(`${file} exists already. Name a new file.`);

  const written = await withExistingDatabase(config, async ({ DATABASE_URL }) => {
    const { JWT_SECRET, LVNG_ENCRYPTION_KEY } = await loadSecrets(config.LVNG_DATA_DIR, true);
    const secrets = { JWT_SECRET, LVNG_ENCRYPTION_KEY };
    return writeBackup({
      databaseUrl: DATABASE_URL,
      file,
      secrets,
      skipUnmigrated: flags['skip-unmigrated'],
      hasApp: findApp(flags.app) !== undefined,
    });
  }).catch((error: NodeJS.ErrnoException) => {
    throw error.syscall
      ? new Failure(
          `Cannot write ${file} (${error.code}). Name a file in a folder that you can write to, with free space.`,
        )
      : error;
  });

  const lines = [
    `Wrote ${written.rows} rows of ${written.tables} tables to ${file}.`,
    ...written.left_out.map((label) => `Left out, because no migration makes it: ${plain(label)}`),
    config.LVNG_ENCRYPTION_KEY &&
      'Your own LVNG_ENCRYPTION_KEY is not in it. A restore needs that too.',
  ];
  show(flags, { file, ...written }, lines.filter(Boolean).join('\n'));
}
