import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Express } from 'express';
import { ApiError, unavailable } from '../errors.ts';
import { StartupError } from '../startup-error.ts';
import { describeError, sendJson } from './respond.ts';

export const DRAIN_TIMEOUT_MS = 25_000;
const WAIT_FOR_START_MS = 15_000;
// Room for a session cookie in several chunks beside a bearer token.
const MAX_HEADER_BYTES = 32 * 1024;

export interface Listener {
  url: string;
  server: http.Server;
  /** Requests that came before this call have waited for it, if not for long. */
  serve(app: Express): void;
  /** Takes no more connections, and resolves when the requests in flight have been answered. */
  drain(): Promise<void>;
}

function whyNotListening(error: NodeJS.ErrnoException, host: string, port: number): StartupError {
  const fixes: Record<string, string> = {
    EADDRINUSE: `Port ${port} is already in use on ${host}. Stop what is using it, or set PORT to another.`,
    EACCES: `This user may not listen on port ${port}. Set PORT to 1024 or above.`,
  };
  return new StartupError(
    fixes[error.code ?? ''] ??
      `Cannot listen on ${host} (${error.code}). Set HOST to an address of this machine, such as 127.0.0.1.`,
  );
}

function whyUnparsable(code: string | undefined): ApiError {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new ApiError('HEADERS_TOO_LARGE', 'The URL and headers are over the limit of 32 KB');
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new ApiError('REQUEST_TIMEOUT', 'The request took too long to arrive');
  }
  return new ApiError('VALIDATION_ERROR', 'The request is not valid HTTP');
}

/** Node would answer these itself, with no body and no request id. */
function refuseUnparsable({ code }: NodeJS.ErrnoException, socket: Duplex): void {
  if (!socket.writable) {
    socket.destroy();
    return;
  }
  const error = whyUnparsable(code);
  const body = describeError(error, randomUUID());
  socket.end(
    `HTTP/1.1 ${error.status} ${body.error}\r\nConnection: close\r\nX-Request-Id: ${body.request_id}\r\n` +
      `Content-Type: application/json; charset=utf-8\r\n\r\n${JSON.stringify(body)}`,
    () => socket.destroy(),
  );
}

function answerStarting(response: http.ServerResponse): void {
  const body = describeError(unavailable('The server is starting'), randomUUID());
  response.setHeader('Retry-After', 1).setHeader('X-Request-Id', body.request_id);
  sendJson(response, 503, body);
}

export async function listen(host: string, port: number): Promise<Listener> {
  const waiting = new Map<http.ServerResponse, http.IncomingMessage>();
  // A migration may take long, and a probe that got no answer would have the process ended.
  let handle: http.RequestListener = (request, response) => {
    if (request.url === '/healthz') return sendJson(response, 200, { success: true, status: 'ok' });
    if (request.url === '/readyz') return answerStarting(response);
    waiting.set(response, request);
    setTimeout(
      () => waiting.delete(response) && answerStarting(response),
      WAIT_FOR_START_MS,
    ).unref();
  };
  const server = http.createServer(
    {
      // Longer than the 60 s of common load balancers, so that they close an idle connection first.
      keepAliveTimeout: 65_000,
      maxHeaderSize: MAX_HEADER_BYTES,
    },
    (request, response) => {
      if (!server.listening) response.setHeader('Connection', 'close');
      handle(request, response);
    },
  );
  server.on('clientError', refuseUnparsable);
  // The HTTP server forgets a connection that it has handed over, but still waits for it to close.
  const upgraded = new Set<Duplex>();
  server.on('upgrade', (_request, socket: Duplex) => {
    upgraded.add(socket);
    socket.on('error', () => {}).once('close', () => upgraded.delete(socket));
  });
  // Nor does it count one as idle that has sent nothing yet, as browsers and fetch open them.
  const connections = new Set<Socket>();
  server.on('connection', (socket) => {
    connections.add(socket);
    socket.once('close', () => connections.delete(socket));
  });
  server.listen({ host, port, backlog: 4096 });
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw whyNotListening(error, host, port);
  });

  const bound = server.address() as AddressInfo;
  const shownHost = ['0.0.0.0', '::'].includes(bound.address) ? '127.0.0.1' : host;
  return {
    url: `http://${shownHost.includes(':') ? `[${shownHost}]` : shownHost}:${bound.port}`,
    server,
    serve(app) {
      handle = app;
      for (const [response, request] of waiting) handle(request, response);
      waiting.clear();
    },
    async drain() {
      for (const response of waiting.keys()) response.destroy();
      waiting.clear();
      // `close` ends only the connections that are idle at that moment.
      const sweeping = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
      const farewell = setInterval(() => {
        const silent = [...connections].filter(({ bytesRead }) => bytesRead === 0);
        for (const socket of [...upgraded, ...silent]) socket.destroy();
      }, 1000);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(farewell);
      clearInterval(sweeping);
      clearTimeout(deadline);
    },
  };
}
