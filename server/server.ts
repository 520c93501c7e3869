import type { RequestHandler } from 'express';
import { createApp } from './app.ts';
import type { Config } from './core/config.ts';
import { Database } from './core/database/database.ts';
import { requireIsolation } from './core/database/isolation.ts';
import { migrate } from './core/database/migrate.ts';
import { Notifications } from './core/database/notifications.ts';
import { asOwner } from './core/database/owner.ts';
import { listen } from './core/http/listener.ts';
import { installQueue } from './core/jobs/queue.ts';
import { Worker } from './core/jobs/worker.ts';
import type { Logger } from './core/logger.ts';
import { createServices } from './core/services.ts';
import { StartupError } from './core/startup-error.ts';
import { attachGraphqlSockets } from './graphql/index.ts';
import { startHousekeeping } from './housekeeping.ts';
import { operations } from './operations.ts';
import { attachSocketIo } from './realtime/index.ts';
import { startScheduleClock } from './schedules/index.ts';
import { tasks } from './tasks.ts';
import { startRunClock } from './workflows/index.ts';

export interface ServerOptions {
  config: Config;
  logger: Logger;
  /** Makes what answers under /auth/v1. */
  signIn?: (publicUrl: string) => Promise<RequestHandler>;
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

export async function startServer({
  config,
  logger,
  signIn,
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
    for (const migration of await migrate(databaseUrl)) logger.info({ migration }, 'Migrated');
    await requireIsolation(databaseUrl);
    await installQueue(databaseUrl);
    await requirePlan(databaseUrl, config.LVNG_DEFAULT_PLAN);

    const database = new Database(databaseUrl, config.LVNG_POOL_SIZE, logger);
    const notifications = new Notifications(databaseUrl, logger);
    cleanUps.push(
      () => database.close(),
      () => notifications.stop(),
    );
    await database.open();
    await notifications.start();

    const publicUrl = config.LVNG_PUBLIC_URL ?? listener.url;
    const signInUrl = signIn ? publicUrl : config.SUPABASE_URL;
    const services = createServices({
      config,
      logger,
      database,
      notifications,
      publicUrl,
      signInUrl,
      operations,
    });
    const worker = new Worker(services, databaseUrl, tasks);
    hangUps.push(() => services.events.stop());
    cleanUps.push(
      () => services.keyUsage.stop(),
      () => services.outbound.close(),
      () => worker.stop(),
      startHousekeeping(databaseUrl, logger),
    );
    await worker.start();
    cleanUps.push(startRunClock(services), startScheduleClock(services));

    hangUps.push(
      attachSocketIo(listener.server, services),
      attachGraphqlSockets(listener.server, services),
    );
    listener.serve(createApp(services, await signIn?.(publicUrl)));
  } catch (error) {
    await shutDown();
    throw error;
  }

  let stopping: Promise<void> | undefined;
  return { url: listener.url, stop: () => (stopping ??= shutDown()) };
}
