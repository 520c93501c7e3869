import { requireServingSecrets, type Config } from '../../core/config.ts';
import { createLogger, type Logger } from '../../core/logger.ts';
import type { SignIn } from '../../embedded/sign-in/index.ts';
import { startServer } from '../../server.ts';
import { announce } from '../announce.ts';
import { refuseArguments } from '../command.ts';
import { withDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';
import { stopRequested } from '../signals.ts';

export async function run(args: string[]): Promise<void> {
  refuseArguments(args);
  const given = loadConfig();
  if (given.DATABASE_URL) requireServingSecrets(given);
  const logger = await createLogger(given.LVNG_LOG_LEVEL);
  const stopping = stopRequested();

  await withDatabase(given, logger, async ({ config, lost }) => {
    const signsIn = !given.DATABASE_URL && !given.SUPABASE_URL;
    const signIn = signsIn ? await loadSignIn(config, logger) : undefined;
    // A start may wait long for another server's migration; a signal does not wait for it.
    const server = await Promise.race([
      startServer({ config, logger, signIn: signIn?.mount }),
      stopping.then(() => undefined),
    ]);
    if (!server) return;
    announce(server.url, given, logger);
    try {
      const signal = await Promise.race([stopping, lost.then((reason) => Promise.reject(reason))]);
      logger.info({ signal }, 'Stopping once the requests in flight are answered');
    } finally {
      await server.stop();
      await signIn?.close();
    }
  });
}

async function loadSignIn(config: Config, logger: Logger): Promise<SignIn> {
  const { createSignIn } = await import('../../embedded/sign-in/index.ts');
  return createSignIn(config, logger);
}
