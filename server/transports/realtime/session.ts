import type { Socket } from 'socket.io';
import { ApiError, asApiError } from '../../core/errors.ts';
import type { Reader } from '../../core/events/reader.ts';
import { eventThrottle } from '../../core/events/throttle.ts';
import { describeError } from '../../core/http/respond.ts';
import type { Services } from '../../core/services.ts';
import type { Presence } from './presence.ts';
import { Rooms } from './rooms.ts';
import { TableRooms } from './tables.ts';

type Handler = (payload: unknown) => object | Promise<object>;

/** Answers what one connected client emits. */
export function serveSocket(
  services: Services,
  presence: Presence,
  socket: Socket,
  reader: Reader,
): void {
  const handlers = new Map<unknown, Handler>();
  const allRooms = services.registry.streams.map((kind) => {
    const rooms = new Rooms(kind, services, presence, socket, reader);
    for (const name of kind.names) {
      handlers.set(`${name}:join`, (payload) => rooms.join(payload));
      handlers.set(`${name}:leave`, (payload) => rooms.leave(payload));
    }
    return { kind, rooms };
  });
  if (services.registry.tables.length > 0) {
    const tables = new TableRooms(services, socket, reader);
    handlers.set('table:join', (payload) => tables.join(payload));
    handlers.set('table:leave', (payload) => tables.leave(payload));
  }
  const withPresence = allRooms.find(({ kind }) => kind.hasPresence)?.rooms;
  if (withPresence) handlers.set('typing', (payload) => withPresence.type(payload));
  reader.closed.addEventListener('abort', () => allRooms.forEach(({ rooms }) => rooms.leaveAll()));
  const { requestId } = reader.requestInfo;
  const throttle = eventThrottle(services.config);
  // One at a time, so that a leave cannot overtake the join before it.
  let queue = Promise.resolve();

  function refuse(thrown: unknown, acknowledge?: (answer: object) => void): void {
    const error = asApiError(thrown);
    if (error.status === 500)
      services.logger.error({ err: error.cause, request_id: requestId }, 'A socket event failed');
    const body = describeError(error, requestId);
    acknowledge?.(body);
    if (!acknowledge || error.status === 429) socket.emit('error', body);
  }

  socket.onAny((name: unknown, ...rest: unknown[]) => {
    const acknowledge =
      typeof rest.at(-1) === 'function' ? (rest.pop() as (answer: object) => void) : undefined;
    const tooMany = throttle();
    if (tooMany) {
      // Refusals are unlimited, so they must not pile up for a client that does not read them.
      if (reader.isReady()) refuse(tooMany, acknowledge);
      return;
    }
    queue = queue.then(async () => {
      try {
        const handle = handlers.get(name);
        if (!handle)
          throw new ApiError(
            'NOT_FOUND',
            `The events to emit are: ${[...handlers.keys()].join(', ')}`,
          );
        const answer = await handle(rest[0] ?? {});
        acknowledge?.({ success: true, ...answer });
      } catch (error) {
        refuse(error, acknowledge);
      }
    });
  });
  // A client may emit an event of this name, which would otherwise end the process.
  socket.on('error', () => {});

  const { userId, customerId: organizationId } = reader.caller;
  socket.emit('connected', {
    socketId: socket.id,
    userId,
    organizationId,
    timestamp: new Date().toISOString(),
  });
}
