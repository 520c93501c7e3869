import type { IRouter } from 'express';
import type { Services } from '../core/services.ts';
import {
  ASSETS_PATH,
  EXPLORER_PATH,
  explorerAssets,
  explorerPage,
  redirectBrowsers,
} from './explorer.ts';
import { serveGraphql } from './http.ts';

export function addGraphqlRoutes(router: IRouter, services: Services): void {
  router.get('/graphql', redirectBrowsers);
  router.all('/graphql', serveGraphql(services));
  router.get(EXPLORER_PATH, explorerPage);
  router.get(`${ASSETS_PATH}*file`, explorerAssets);
}
