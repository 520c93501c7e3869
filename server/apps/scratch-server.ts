import { randomBytes } from 'node:crypto';
import { parseConfig, type Environment } from '../core/config.ts';
import type { Logger } from '../core/logger.ts';
import { createSignIn } from '../operator/embedded/sign-in/index.ts';
import { startServer } from '../server.ts';
import type { LoadedApp } from './config/load.ts';
import { prepareFromSources } from './prepare.ts';
import type { ServedApp } from './registry.ts';
import { withScratchDatabase } from './scratch-database.ts';
import type { ScratchServer } from './testing/protocol.ts';

export type { ScratchServer };

/** Rate limits are out of the way, and a receiver on this machine is in reach. */
const LENIENT = { LVNG_RATE_LIMIT_SCALE: '1000000', LVNG_OUTBOUND_ALLOW: '127.0.0.1,localhost' };

/**
 * Serves the app's files as they are now, on a database of its own, for as long as `work` lasts.
 * It takes no setting from the environment, so it cannot reach a real database or mail server.
 */
export function withScratchServer<Result>(
  app: LoadedApp,
  { logger, settings, isOffline }: { logger: Logger; settings?: Environment; isOffline?: boolean },
  work: (server: ScratchServer, served: ServedApp) => Promise<Result>,
): Promise<Result> {
  return withScratchDatabase(async (databaseUrl) => {
    const jwtSecret = randomBytes(32).toString('hex');
    const config = parseConfig({
      PORT: '0',
      LVNG_ENCRYPTION_KEY: randomBytes(32).toString('hex'),
      ...LENIENT,
      ...settings,
      DATABASE_URL: databaseUrl,
      JWT_SECRET: jwtSecret,
    });
    const served = await prepareFromSources(databaseUrl, app, { mayRebuild: false });
    const signIn = createSignIn(config, logger);
    const { url, stop } = await startServer({
      config,
      logger,
      isOffline,
      signIn: signIn.mount,
      prepareApp: () => Promise.resolve(served.registry),
    });
    try {
      return await work({ url, databaseUrl, jwtSecret }, served);
    } finally {
      await stop();
      await signIn.close();
    }
  });
}
