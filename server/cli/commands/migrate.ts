import { migrate } from '../../core/database/migrate.ts';
import { refuseArguments } from '../command.ts';
import { withDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';

export async function run(args: string[]): Promise<void> {
  refuseArguments(args);
  const applied = await withDatabase(loadConfig(), undefined, ({ config }) =>
    migrate(config.DATABASE_URL, { warn: console.error }),
  );
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
