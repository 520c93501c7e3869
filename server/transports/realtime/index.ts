import type http from 'node:http';
import { Server, type Socket } from 'socket.io';
import { asApiError } from '../../core/errors.ts';
import { handshakeInfo } from '../../core/events/handshake.ts';
import { Reader, type Transport } from '../../core/events/reader.ts';
import { crossOriginRules } from '../../core/http/browser-policy.ts';
import { describeError } from '../../core/http/respond.ts';
import type { Services } from '../../core/services.ts';
import { Presence } from './presence.ts';
import { serveSocket } from './session.ts';

const MAX_MESSAGE_BYTES = 64 * 1024;

/** Engine.io holds packets back while its transport is busy, and hands them all over when it is free. */
function transportOf(socket: Socket, requestId: string): Transport {
  const { conn } = socket;
  let waiting = 0;
  const count = ({ data }: { data?: unknown }): void =>
    void (waiting += typeof data === 'string' ? data.length : 0);
  const reset = (): void => void (waiting = 0);
  socket.once('disconnect', () => conn.off('packetCreate', count).off('flush', reset));
  conn.on('packetCreate', count).on('flush', reset);
  return {
    bufferedBytes: () => waiting,
    end(error) {
      // The client reconnects by itself after a lost connection, and not after being disconnected.
      if (error.status >= 500) return conn.close(true);
      socket.emit('error', describeError(error, requestId));
      socket.disconnect(true);
    },
  };
}

/** Serves Socket.io at /socket.io. Returns what stops it. */
export function attachSocketIo(
  server: http.Server,
  services: Services,
  newSessionId?: () => string,
): () => void {
  const presence = new Presence(services);
  const io = new Server(server, {
    serveClient: false,
    cors: crossOriginRules(services.config),
    maxHttpBufferSize: MAX_MESSAGE_BYTES,
    connectTimeout: 10_000,
  });
  if (newSessionId) io.engine.generateId = newSessionId;
  const readers = new WeakMap<Socket, Reader>();

  async function greet(socket: Socket, next: (refusal?: Error) => void): Promise<void> {
    const requestInfo = handshakeInfo(socket.request, socket.handshake.auth, services.config);
    try {
      const reader = await Reader.admit(
        services,
        requestInfo,
        transportOf(socket, requestInfo.requestId),
      );
      // Socket.io tells nobody when a client leaves before its handshake is answered.
      if (socket.conn.readyState !== 'open') return reader.close();
      const close = (): void => {
        socket.conn.off('close', close);
        reader.close();
      };
      socket.conn.once('close', close);
      socket.once('disconnect', close);
      readers.set(socket, reader);
      next();
    } catch (thrown) {
      const error = asApiError(thrown);
      const data = describeError(error, requestInfo.requestId);
      // A client that is refused does not try again, and one whose connection is lost does.
      if (error.status >= 500) socket.conn.close(true);
      else next(Object.assign(new Error(error.message), { data }));
    }
  }

  io.use((socket, next) => void greet(socket, next));
  io.on('connection', (socket) => {
    const reader = readers.get(socket);
    if (reader) serveSocket(services, presence, socket, reader);
  });

  return () => {
    presence.stop();
    io.engine.close();
  };
}
