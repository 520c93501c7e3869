import express, { type Express, type RequestHandler } from 'express';
import { ApiError } from './core/errors.ts';
import { browserPolicy } from './core/http/browser-policy.ts';
import { requestLog } from './core/http/request-log.ts';
import { sendError } from './core/http/respond.ts';
import type { Services } from './core/services.ts';
import { addGraphqlRoutes } from './graphql/index.ts';
import { addMcpRoute } from './mcp/index.ts';
import { homePage, invitePage } from './rest/pages.ts';
import { addRestRoutes } from './rest/routes.ts';

/** The HTTP pipeline, in order. */
export function createApp(services: Services, signIn?: RequestHandler): Express {
  const { config, logger, publicUrl } = services;
  const app = express();
  app.disable('x-powered-by');
  app.disable('etag');
  app.set('trust proxy', config.LVNG_TRUST_PROXY);

  app.use(requestLog(logger), ...browserPolicy(config));
  addRestRoutes(app, services);
  addGraphqlRoutes(app, services);
  addMcpRoute(app, services);
  if (signIn) app.use('/auth/v1', signIn);
  app.get('/', homePage(publicUrl));
  app.get('/invite/:token', invitePage(publicUrl));
  app.use(() => {
    throw new ApiError('NOT_FOUND', 'There is no such route: /openapi.json lists them');
  });
  app.use(sendError);
  return app;
}
