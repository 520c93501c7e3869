import type http from 'node:http';
import type { IRouter } from 'express';
import { WebSocketServer } from 'ws';
import type { Runtime } from '../../core/modules/registry.ts';
import {
  ASSETS_PATH,
  EXPLORER_PATH,
  explorerAssets,
  explorerPage,
  redirectBrowsers,
} from './explorer.ts';
import { serveGraphql } from './http.ts';

const SUBPROTOCOL = 'graphql-transport-ws';

export function addGraphqlRoutes(router: IRouter, services: Runtime): void {
  router.get('/graphql', redirectBrowsers);
  router.all('/graphql', serveGraphql(services));
  router.get(EXPLORER_PATH, explorerPage);
  router.get(`${ASSETS_PATH}*file`, explorerAssets);
}

/** Serves the graphql-ws protocol at /graphql. Returns what stops it. */
export function attachGraphqlSockets(server: http.Server, services: Runtime): () => void {
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: 1024 * 1024,
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  server.on('upgrade', (request, connection, head) => {
    if (!/^\/graphql\/?(\?|$)/.test(request.url ?? '')) return;
    sockets.handleUpgrade(request, connection, head, (socket) => {
      // Paused, so that nothing is missed while the protocol is loaded.
      socket.on('error', () => {}).pause();
      import('./socket.ts')
        .then(({ serveSocket }) => serveSocket(services, socket, request))
        .catch((err: unknown) => {
          services.logger.error({ err }, 'A GraphQL socket could not be served');
          socket.terminate();
        });
    });
  });
  return () => {
    sockets.close();
    for (const socket of sockets.clients) socket.close(1001, 'The server is stopping');
  };
}
