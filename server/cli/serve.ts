import { setFlagsFromString } from 'node:v8';
import type { Logger } from '../core/logger.ts';
import { startTracing } from '../core/telemetry/tracing.ts';
import type { Orders } from '../operator/processes/supervisor.ts';
import type { RunningServer, ServerOptions } from '../server.ts';
import { loadEnvironment } from './env-file.ts';

/** Serves in this process, with tracing and the embedded sign-in where the settings ask for them. */
export async function serveHere(
  { config, embedsSignIn, sibling }: Orders,
  logger: Logger,
  prepareApp?: ServerOptions['prepareApp'],
): Promise<RunningServer> {
  // After a burst, V8 takes what requests allocate for long-lived, and then keeps every answer until
  // a full collection. That costs a fifth of GraphQL's rate, and hundreds of megabytes.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const stopTracing = await startTracing(loadEnvironment());
  const { startServer } = await import('../server.ts');
  const signIn =
    embedsSignIn && config.LVNG_ROLE !== 'worker'
      ? (await import('../operator/embedded/sign-in/index.ts')).createSignIn(config, logger)
      : undefined;
  const server = await startServer({ config, logger, signIn: signIn?.mount, sibling, prepareApp });
  return {
    url: server.url,
    async stop() {
      await server.stop();
      await Promise.all([signIn?.close(), stopTracing()]);
    },
  };
}
