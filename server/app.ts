import express, { type Express, type RequestHandler } from 'express';
import { addConsole } from './transports/console/index.ts';
import { ApiError } from './core/errors.ts';
import { browserPolicy } from './core/http/browser-policy.ts';
import { requestLog } from './core/http/request-log.ts';
import { requestTimeout } from './core/http/request-timeout.ts';
import { requestWatch } from './core/http/request-watch.ts';
import { sendError } from './core/http/respond.ts';
import type { Runtime } from './core/modules/registry.ts';
import { addGraphqlRoutes } from './transports/graphql/index.ts';
import { addMcpRoute } from './transports/mcp/index.ts';
import { addRestRoutes } from './transports/rest/routes.ts';

const noSuchRoute =
  (message: string): RequestHandler =>
  () => {
    throw new ApiError('NOT_FOUND', message);
  };

/** The HTTP pipeline, in order. */
export function createApp(services: Runtime, signIn?: RequestHandler): Express {
  const { config, logger, metrics, registry } = services;
  const app = express();
  app.disable('x-powered-by');
  app.disable('etag');
  app.set('trust proxy', config.LVNG_TRUST_PROXY);

  app.use(
    requestLog(logger),
    requestWatch(metrics),
    requestTimeout(config.LVNG_REQUEST_TIMEOUT_MS),
    ...browserPolicy(config),
  );
  if (config.LVNG_ROLE === 'worker') {
    const probes = registry.operations.filter(({ access }) => access === 'probe');
    addRestRoutes(app, { ...services, registry: { ...registry, operations: probes } });
    app.use(noSuchRoute('This server only runs jobs, and answers /healthz, /readyz and /version'));
  } else {
    addGraphqlRoutes(app, services);
    addRestRoutes(app, services);
    addMcpRoute(app, services);
    if (signIn) app.use('/auth/v1', signIn);
    addConsole(app, services);
    app.use(noSuchRoute('There is no such route: /openapi.json lists them'));
  }
  app.use(sendError);
  return app;
}
