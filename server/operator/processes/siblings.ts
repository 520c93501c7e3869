// A Socket.io client begins by polling, over connections that reach any of a server's processes.
// Its session's id names the process that holds it, and the others pass its requests on.
// @socket.io/sticky would have to close every connection after each answer, REST's too, which costs
// more than a tenth of the rate (docs/performance.md).
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import { pipeline, type Duplex } from 'node:stream';

/** One of the processes that share a port. */
export interface Sibling {
  index: number;
  /** Only the server's user can enter it. It holds a Unix socket for each process. */
  folder: string;
}

const addressOf = (folder: string, index: number | string): string =>
  path.join(folder, `${index}.sock`);

export const newSessionId = ({ index }: Sibling): string =>
  `${index}.${randomBytes(15).toString('base64url')}`;

function holderOf({ url = '' }: http.IncomingMessage, own: Sibling): string | undefined {
  const index = url.startsWith('/socket.io') && /[?&]sid=(\d{1,3})\./.exec(url)?.[1];
  return index && Number(index) !== own.index ? addressOf(own.folder, index) : undefined;
}

function passRequest(
  socketPath: string,
  request: http.IncomingMessage,
  response: http.ServerResponse,
): void {
  const { method, url } = request;
  // Asked to close, the holder may do so before our last write, whose failure would lose its answer.
  const headers = { ...request.headers, connection: 'keep-alive' };
  const passed = http.request(
    { socketPath, method, path: url, headers, agent: false },
    (answer) => {
      const { connection: _, 'keep-alive': __, ...endToEnd } = answer.headers;
      response.writeHead(answer.statusCode ?? 502, endToEnd);
      pipeline(answer, response, () => {});
    },
  );
  // The client takes either end for a lost connection, and begins a new session.
  passed.on('error', () => response.destroy());
  response.once('close', () => passed.destroy());
  request.pipe(passed);
}

function passUpgrade(
  address: string,
  request: http.IncomingMessage,
  socket: Duplex,
  head: Buffer,
): void {
  const passed = net.connect(address);
  const lines = Object.entries(request.headers).map(
    ([name, value]) => `${name}: ${String(value)}\r\n`,
  );
  passed.write(`GET ${request.url} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
  passed.write(head);
  pipeline(socket, passed, socket, () => {});
}

/** Puts `intercept` before the listeners that the event has now. They are called unless it returns true. */
function before<Args extends unknown[]>(
  server: http.Server,
  event: string,
  intercept: (...args: Args) => boolean,
): void {
  const listeners = server.listeners(event) as ((...args: Args) => void)[];
  server.removeAllListeners(event).on(event, (...args: Args) => {
    if (!intercept(...args)) for (const listener of listeners) listener.apply(server, args);
  });
}

/** Call it once everything else listens to `server`. Returns what stops it. */
export async function joinSiblings(server: http.Server, own: Sibling): Promise<() => void> {
  const passedUpgrades = new Set<Duplex>();
  before(server, 'request', (request: http.IncomingMessage, response: http.ServerResponse) => {
    const holder = holderOf(request, own);
    if (holder) passRequest(holder, request, response);
    return holder !== undefined;
  });
  before(server, 'upgrade', (request: http.IncomingMessage, socket: Duplex, head: Buffer) => {
    const holder = holderOf(request, own);
    if (!holder) return false;
    passedUpgrades.add(socket.once('close', () => passedUpgrades.delete(socket)));
    passUpgrade(holder, request, socket, head);
    return true;
  });

  const address = addressOf(own.folder, own.index);
  // A process that was killed leaves its socket behind.
  rmSync(address, { force: true });
  const socketServer = net.createServer((socket) => server.emit('connection', socket));
  await once(socketServer.listen({ path: address, exclusive: true }), 'listening');
  return () => {
    socketServer.close();
    for (const socket of passedUpgrades) socket.destroy();
  };
}
