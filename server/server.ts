import type { RequestHandler } from 'express';
import { createApp } from './app.ts';
import { requireNoApp } from './core/apps/ledger.ts';
import type { Config } from './core/config.ts';
import { startCron } from './core/cron.ts';
import { Database, poolOptions } from './core/database/database.ts';
import { requireIsolation } from './core/database/isolation.ts';
import { migrate } from './core/database/migrate.ts';
import { Notifications } from './core/database/notifications.ts';
import { asOwner } from './core/database/owner.ts';
import { requireSameDatabase } from './core/database/poolers.ts';
import { Primary } from './core/database/primary.ts';
import { shareConnections } from './core/database/sharing.ts';
import { listen } from './core/http/listener.ts';
import { installQueue } from './core/jobs/queue.ts';
import { Worker } from './core/jobs/worker.ts';
import type { Logger } from './core/logger.ts';
import type { Registry } from './core/modules/registry.ts';
import { createServices, type Services } from './core/services.ts';
import { StartupError } from './core/startup-error.ts';
import { DEFAULT_TIMINGS, type Timings } from './core/timings.ts';
import { logUnhandledRejections } from './core/unhandled.ts';
import { attachGraphqlSockets } from './transports/graphql/index.ts';
import { housekeeping } from './operator/housekeeping.ts';
import { serveMetrics } from './operator/monitoring.ts';
import { registry as builtIn } from './modules.ts';
import { joinSiblings, newSessionId, type Sibling } from './operator/processes/siblings.ts';
import { attachSocketIo } from './transports/realtime/index.ts';

export interface ServerOptions {
  config: Config;
  logger: Logger;
  /** Makes what answers under /auth/v1. */
  signIn?: (publicUrl: string) => Promise<RequestHandler>;
  sibling?: Sibling;
  /** Called once our own migrations are applied. It readies the database for an app, and gives all that is to be served. */
  prepareApp?: (databaseUrl: string) => Promise<Registry>;
  /** Jobs, actions and webhooks reach no other machine. For `lvng verify`. */
  isOffline?: boolean;
  /** For tests. */
  timings?: Partial<Timings>;
}

export interface RunningServer {
  url: string;
  /** Finishes the requests in flight first. */
  stop: () => Promise<void>;
}

async function requirePlan(databaseUrl: string, plan: string): Promise<void> {
  const { rows } = await asOwner(databaseUrl, (client) =>
    client.query<{ name: string }>('select name from lvng_private.plans order by name'),
  );
  const names = rows.map((row) => row.name);
  if (!names.includes(plan)) {
    throw new StartupError(`LVNG_DEFAULT_PLAN must be one of: ${names.join(', ')}`);
  }
}

async function loadOptionalParts(
  { LVNG_METRICS_PORT, REDIS_URL, LVNG_REDIS_TIMEOUT_MS }: Config,
  registry: Registry,
  logger: Logger,
): Promise<Pick<Services, 'metrics' | 'sharedCounters'>> {
  return {
    metrics: LVNG_METRICS_PORT
      ? new (await import('./core/telemetry/metrics.ts')).Metrics(registry.counters)
      : undefined,
    sharedCounters: REDIS_URL
      ? await (
          await import('./core/limits/redis.ts')
        ).connectRedis(REDIS_URL, LVNG_REDIS_TIMEOUT_MS, logger)
      : undefined,
  };
}

export async function startServer({
  config,
  logger,
  signIn,
  sibling,
  prepareApp,
  isOffline,
  timings,
}: ServerOptions): Promise<RunningServer> {
  const databaseUrl = config.DATABASE_URL;
  if (!databaseUrl) throw new StartupError('Set DATABASE_URL to the database to serve.');

  // The port comes first: its number is in every link, and a taken one should fail at once.
  const listener = await listen(config.HOST, config.PORT);
  /** These end the connections that would never end by themselves. */
  const hangUps: (() => void)[] = [];
  const cleanUps: (() => Promise<void>)[] = [];
  const shutDown = async (): Promise<void> => {
    const drained = listener.drain();
    for (const hangUp of hangUps) hangUp();
    await drained;
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  };

  try {
    if (prepareApp) cleanUps.push(logUnhandledRejections(logger));
    else await asOwner(databaseUrl, requireNoApp);
    for (const migration of await migrate(databaseUrl, { warn: (message) => logger.warn(message) }))
      logger.info({ migration }, 'Migrated');
    await requireIsolation(databaseUrl);
    await installQueue(databaseUrl);
    await requirePlan(databaseUrl, config.LVNG_DEFAULT_PLAN);
    const registry = (await prepareApp?.(databaseUrl)) ?? builtIn;

    const direct = new Primary(databaseUrl);
    const requestPool = poolOptions(config, direct);
    const database = new Database(requestPool, logger);
    const notifications = new Notifications(direct, logger);
    cleanUps.push(
      () => database.close(),
      () => notifications.stop(),
    );
    shareConnections({ direct, pooled: requestPool.primary }, notifications, logger);
    await notifications.start();
    await database.open();
    if (requestPool.isPooler)
      await asOwner(direct, (owner) => requireSameDatabase(owner, database));

    const publicUrl = config.LVNG_PUBLIC_URL ?? listener.url;
    const signInUrl = signIn ? publicUrl : config.SUPABASE_URL;
    const services = createServices({
      config,
      timings: { ...DEFAULT_TIMINGS, ...timings },
      logger,
      database,
      notifications,
      publicUrl,
      signInUrl,
      registry,
      isOffline,
      ...(await loadOptionalParts(config, registry, logger)),
    });
    services.vitals.set('the listening connection', () => notifications.isListening);
    hangUps.push(() => services.events.stop());
    cleanUps.push(
      async () => services.sharedCounters?.close(),
      () => services.keyUsage.stop(),
      () => services.outbound.close(),
    );

    const worker =
      config.LVNG_ROLE === 'api'
        ? undefined
        : new Worker(services, { direct, requestPool }, registry.jobs);
    services.vitals.set(
      "the database's disk, which is full",
      () => !database.isDiskFull && !worker?.isDiskFull,
    );
    if (worker) {
      services.vitals.set('the job queue', () => worker.isAlive);
      cleanUps.push(() => worker.stop());
      await worker.start();
      for (const task of [housekeeping(direct), ...registry.cron])
        cleanUps.push(startCron(task, services));
    }
    if (services.metrics) cleanUps.push(await serveMetrics(services.metrics, services, worker));

    if (config.LVNG_ROLE !== 'worker') {
      hangUps.push(
        attachSocketIo(listener.server, services, sibling && (() => newSessionId(sibling))),
        attachGraphqlSockets(listener.server, services),
      );
      if (sibling) hangUps.push(await joinSiblings(listener.server, sibling));
    }
    listener.serve(createApp(services, await signIn?.(publicUrl)));
  } catch (error) {
    await shutDown();
    throw error;
  }

  let stopping: Promise<void> | undefined;
  return { url: listener.url, stop: () => (stopping ??= shutDown()) };
}
