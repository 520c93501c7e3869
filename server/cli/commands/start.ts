import cluster from 'node:cluster';
import type { LoadedApp } from '../../apps/config/load.ts';
import { parseConfig, requireServingSecrets, type Environment } from '../../core/config.ts';
import { createLogger, type Logger } from '../../core/logger.ts';
import { followOrders, supervise } from '../../operator/processes/supervisor.ts';
import type { RunningServer, ServerOptions } from '../../server.ts';
import { announce } from '../announce.ts';
import { APP_FLAG, APP_USAGE, optionalApp } from '../app.ts';
import { readSettingFlags } from '../arguments.ts';
import { UsageError } from '../command.ts';
import { withDatabase } from '../database.ts';
import { loadEnvironment } from '../env-file.ts';
import { serveHere } from '../serve.ts';
import { stopRequested } from '../signals.ts';

export const usage = `Usage: lvng start [--role api|worker|all] [--workers N] [--app <folder>]

Applies pending migrations, then serves.

  --role     api answers requests, worker runs jobs, and all (the default) does both
  --workers  How many processes share the port, from 1 (the default) to 64
  ${APP_USAGE}

Settings come from the environment and from .env: see docs/configuration.md in the package.`;

const FLAGS = { role: { type: 'string' }, workers: { type: 'string' }, ...APP_FLAG } as const;

/** The flags, as the settings that they stand for. */
function settingsOf({ role, workers }: { role?: string; workers?: string }): Environment {
  if (role !== undefined && !/^(api|worker|all)$/i.test(role))
    throw new UsageError('--role takes api, worker or all.');
  if (workers !== undefined && !/^([1-9]|[1-5]\d|6[0-4])$/.test(workers))
    throw new UsageError('--workers takes a number of processes from 1 to 64.');
  return {
    ...(role && { LVNG_ROLE: role }),
    ...(workers && { LVNG_WORKERS: workers }),
  };
}

function preparing(app: LoadedApp, logger: Logger): ServerOptions['prepareApp'] {
  return async (databaseUrl) => {
    const { prepareFromMigrations } = await import('../../apps/prepare.ts');
    const { registry, migrated } = await prepareFromMigrations(databaseUrl, app, (message) =>
      logger.warn(message),
    );
    for (const migration of migrated) logger.info({ migration }, 'Migrated the app');
    return registry;
  };
}

export async function run(args: string[]): Promise<void> {
  const flags = readSettingFlags(args, FLAGS);
  const given = parseConfig({ ...loadEnvironment(), ...settingsOf(flags) });
  if (given.DATABASE_URL) requireServingSecrets(given);
  const logger = await createLogger(given.LVNG_LOG_LEVEL);
  const app = await optionalApp(flags.app);
  const prepareApp = app && preparing(app, logger);
  const stopping = stopRequested();
  // A start may wait long for another server's migration; a signal does not wait for it.
  const unlessStopped = (starting: Promise<RunningServer>): Promise<RunningServer | undefined> =>
    Promise.race([starting, stopping.then(() => undefined)]);

  if (cluster.isWorker) {
    const server = await unlessStopped(
      followOrders((orders) => serveHere(orders, logger, prepareApp)),
    );
    await stopping;
    return server?.stop();
  }

  await withDatabase(given, logger, async ({ config, lost }) => {
    const orders = { config, embedsSignIn: !given.DATABASE_URL && !given.SUPABASE_URL };
    const server = await unlessStopped(
      config.LVNG_WORKERS > 1 ? supervise(orders, logger) : serveHere(orders, logger, prepareApp),
    );
    if (!server) return;
    announce(server.url, given, logger);
    try {
      const signal = await Promise.race([stopping, lost.then((reason) => Promise.reject(reason))]);
      logger.info({ signal }, 'Stopping once the requests in flight are answered');
    } finally {
      await server.stop();
    }
  });
}
