// One Socket.io connection, from the first time that a page follows something.
import { useEffect, useEffectEvent } from 'react';
import { io, type Socket } from 'socket.io-client';
import { chosenCustomer, freshToken, token } from './session.ts';

export type Payload = Record<string, unknown>;

export const COME_BACK_MS = 5000;

export const socket: Socket = io({
  autoConnect: false,
  transports: ['websocket'],
  auth: (greet) =>
    void freshToken().then((current) =>
      greet({ token: current, customerId: chosenCustomer.get() }),
    ),
});

/** During a handshake `socket.connect()` would begin a second, and the server hangs up on that. */
export function connect(): void {
  if (token.get() && !socket.active) socket.connect();
}

// A socket keeps the token that it came with. One that is still on its way takes the newest.
let tokenInUse = token.get();
token.subscribe(() => {
  if (token.get() === tokenInUse) return;
  tokenInUse = token.get();
  if (!socket.connected) return;
  socket.disconnect();
  connect();
});

// Socket.io comes back by itself only after a lost connection, not after a refusal.
const comeBackLater = (): void => void setTimeout(connect, COME_BACK_MS);
socket.on('connect_error', comeBackLater).on('disconnect', comeBackLater);

/** Those that were asked for, too: the server takes a socket's events in order. */
const joined = new Set<string>();
socket.on('disconnect', () => joined.clear());
// It names the conversation when the user has lost their place in it.
socket.on('error', ({ conversationId }: Payload) => joined.delete(conversationId as string));

async function join(conversationId: string): Promise<void> {
  joined.add(conversationId);
  const answer = (await socket.emitWithAck('conversation:join', { conversationId })) as Payload;
  if (!answer.success) joined.delete(conversationId);
}

/**
 * Joins each, also after a reconnect. `onJoined` should read their state again, since events may
 * have passed. They stay joined, because each join counts against the server's throttle.
 */
export function useJoined(conversationIds: string[], onJoined: () => void): void {
  const notify = useEffectEvent(onJoined);
  const key = conversationIds.join();
  useEffect(() => {
    const joinAll = (): void => {
      const ids = key.split(',').filter((id) => id && !joined.has(id));
      if (ids.length > 0) void Promise.allSettled(ids.map(join)).then(notify);
    };
    socket.on('connect', joinAll);
    if (socket.connected) joinAll();
    else connect();
    return () => void socket.off('connect', joinAll);
  }, [key]);
}

export function useSocketEvents(onEvent: (name: string, payload: Payload) => void): void {
  const listener = useEffectEvent(onEvent);
  useEffect(() => {
    const forward = (name: string, payload: Payload): void => listener(name, payload);
    socket.onAny(forward);
    return () => void socket.offAny(forward);
  }, []);
}

/** False before the conversation is joined. It is not kept for later, when it may be untrue. */
export function sendTyping(conversationId: string): boolean {
  if (!joined.has(conversationId)) return false;
  socket.emit('typing', { conversationId });
  return true;
}
