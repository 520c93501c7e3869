import { requireApp } from '../../apps/config/find.ts';
import { isDeployed } from '../../core/apps/ledger.ts';
import { requireServingSecrets } from '../../core/config.ts';
import { migrate } from '../../core/database/migrate.ts';
import { asOwner } from '../../core/database/owner.ts';
import { installQueue } from '../../core/jobs/queue.ts';
import { createLogger } from '../../core/logger.ts';
import { announce } from '../announce.ts';
import { APP_FLAG, APP_USAGE } from '../app.ts';
import { readArguments } from '../arguments.ts';
import { withDatabase } from '../database.ts';
import { Reloader } from '../dev/reloader.ts';
import { loadConfig } from '../env-file.ts';
import { stopRequested } from '../signals.ts';

export const usage = `Usage: lvng dev [--allow-rebuild] [--app <folder>]

Serves the app. On each save it applies the SQL, reloads the code and rewrites generated/. After a
mistake, the last good state keeps serving. It writes no migration: lvng generate does.

Changing a file in db/ that has run empties the app's tables. Accounts and keys stay.

  --allow-rebuild  Allows that in a DATABASE_URL that lvng start or lvng migrate has used
  ${APP_USAGE}`;

export async function run(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], { ...APP_FLAG, 'allow-rebuild': { type: 'boolean' } });
  const folder = requireApp(flags.app);
  const given = loadConfig();
  if (given.DATABASE_URL) requireServingSecrets(given);
  const logger = await createLogger(given.LVNG_LOG_LEVEL);
  const stopping = stopRequested();

  await withDatabase(given, logger, async ({ config, lost }) => {
    const { DATABASE_URL, JWT_SECRET, LVNG_ENCRYPTION_KEY } = config;
    const reloader = new Reloader({
      folder,
      logger,
      async orders() {
        const now = loadConfig();
        return {
          config: { ...now, DATABASE_URL, JWT_SECRET, LVNG_ENCRYPTION_KEY },
          embedsSignIn: !given.DATABASE_URL && !now.SUPABASE_URL,
          mayRebuild:
            !given.DATABASE_URL ||
            flags['allow-rebuild'] === true ||
            !(await asOwner(DATABASE_URL, isDeployed)),
        };
      },
      announce: (url) =>
        announce(url, given, logger, [
          `Open the console, create an account, and choose Data: ${url}`,
          'Save a file in db/, functions/ or policies/, or lvng.config.ts, and it is served.',
          `See every route: ${url}/openapi.json`,
        ]),
    });
    try {
      await migrate(DATABASE_URL, { warn: (message) => logger.warn(message) });
      await installQueue(DATABASE_URL);
      await Promise.race([stopping, reloader.run(), lost.then((reason) => Promise.reject(reason))]);
    } finally {
      await reloader.stop();
    }
  });
}
