import express, { type Express, type RequestHandler } from 'express';
import { addConsole } from './console/index.ts';
import { ApiError } from './core/errors.ts';
import { browserPolicy } from './core/http/browser-policy.ts';
import { requestLog } from './core/http/request-log.ts';
import { sendError } from './core/http/respond.ts';
import type { Services } from './core/services.ts';
import { addGraphqlRoutes } from './graphql/index.ts';
import { addMcpRoute } from './mcp/index.ts';
import { addRestRoutes } from './rest/routes.ts';

/** The HTTP pipeline, in order. */
export function createApp(services: Services, signIn?: RequestHandler): Express {
  const { config, logger } = services;
  const app = express();
  app.disable('x-powered-by');
  app.disable('etag');
  app.set('trust proxy', config.LVNG_TRUST_PROXY);

  app.use(requestLog(logger), ...browserPolicy(config));
  addRestRoutes(app, services);
  addGraphqlRoutes(app, services);
  addMcpRoute(app, services);
  if (signIn) app.use('/auth/v1', signIn);
  addConsole(app, services);
  app.use(() => {
    throw new ApiError('NOT_FOUND', 'There is no such route: /openapi.json lists them');
  });
  app.use(sendError);
  return app;
}
