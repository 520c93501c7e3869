import cluster from 'node:cluster';
import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { parseConfig, requireServingSecrets, type Environment } from '../../core/config.ts';
import { createLogger, type Logger } from '../../core/logger.ts';
import { startTracing } from '../../core/telemetry/tracing.ts';
import { followOrders, supervise, type Orders } from '../../operator/processes/supervisor.ts';
import type { RunningServer } from '../../server.ts';
import { announce } from '../announce.ts';
import { refuseArguments, UsageError } from '../command.ts';
import { withDatabase } from '../database.ts';
import { loadEnvironment } from '../env-file.ts';
import { stopRequested } from '../signals.ts';

export const usage = `Usage: lvng start [--role api|worker|all] [--workers N]

Applies pending migrations, then serves.

  --role     api answers requests, worker runs jobs, and all (the default) does both
  --workers  How many processes share the port, from 1 (the default) to 64

Settings come from the environment and from .env: see docs/configuration.md in the package.`;

const FLAGS = { role: { type: 'string' }, workers: { type: 'string' } } as const;

/** The flags, as the settings that they stand for. */
function settingsOf(args: string[]): Environment {
  const { values, tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true });
  const stranger = tokens.find((token) => token.kind !== 'option' || !(token.name in FLAGS));
  if (stranger) refuseArguments(args.slice(stranger.index));
  const { role, workers } = values;
  if (role !== undefined && !/^(api|worker|all)$/i.test(String(role)))
    throw new UsageError('--role takes api, worker or all.');
  if (workers !== undefined && !/^([1-9]|[1-5]\d|6[0-4])$/.test(String(workers)))
    throw new UsageError('--workers takes a number of processes from 1 to 64.');
  return {
    ...(role && { LVNG_ROLE: String(role) }),
    ...(workers && { LVNG_WORKERS: String(workers) }),
  };
}

async function serveHere(
  { config, embedsSignIn, sibling }: Orders,
  logger: Logger,
): Promise<RunningServer> {
  // After a burst, V8 takes what requests allocate for long-lived, and then keeps every answer until
  // a full collection. That costs a fifth of GraphQL's rate, and hundreds of megabytes.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const stopTracing = await startTracing(loadEnvironment());
  const { startServer } = await import('../../server.ts');
  const signIn =
    embedsSignIn && config.LVNG_ROLE !== 'worker'
      ? (await import('../../operator/embedded/sign-in/index.ts')).createSignIn(config, logger)
      : undefined;
  const server = await startServer({ config, logger, signIn: signIn?.mount, sibling });
  return {
    url: server.url,
    async stop() {
      await server.stop();
      await Promise.all([signIn?.close(), stopTracing()]);
    },
  };
}

export async function run(args: string[]): Promise<void> {
  const flags = settingsOf(args);
  const given = parseConfig({ ...loadEnvironment(), ...flags });
  if (given.DATABASE_URL) requireServingSecrets(given);
  const logger = await createLogger(given.LVNG_LOG_LEVEL);
  const stopping = stopRequested();
  // A start may wait long for another server's migration; a signal does not wait for it.
  const unlessStopped = (starting: Promise<RunningServer>): Promise<RunningServer | undefined> =>
    Promise.race([starting, stopping.then(() => undefined)]);

  if (cluster.isWorker) {
    const server = await unlessStopped(followOrders((orders) => serveHere(orders, logger)));
    await stopping;
    return server?.stop();
  }

  await withDatabase(given, logger, async ({ config, lost }) => {
    const orders = { config, embedsSignIn: !given.DATABASE_URL && !given.SUPABASE_URL };
    const server = await unlessStopped(
      (config.LVNG_WORKERS > 1 ? supervise : serveHere)(orders, logger),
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
