// One Socket.io connection, for as long as a page follows something.
import { useEffect, useEffectEvent } from 'react';
import { io } from 'socket.io-client';
import { chosenCustomer, freshToken, token } from './session.ts';

export type Payload = Record<string, unknown>;

const socket = io({
  autoConnect: false,
  transports: ['websocket'],
  auth: (greet) =>
    void freshToken().then((current) =>
      greet({ token: current, customerId: chosenCustomer.get() }),
    ),
});

// A socket keeps the token that it came with.
let tokenInUse = token.get();
token.subscribe(() => {
  if (token.get() === tokenInUse) return;
  tokenInUse = token.get();
  if (tokenInUse) socket.disconnect().connect();
});
// Socket.io comes back by itself only after a lost connection, not after a refusal.
function comeBackLater(): void {
  if (!socket.active) setTimeout(() => token.get() && socket.connect(), 5000);
}
socket.on('connect_error', comeBackLater).on('disconnect', comeBackLater);

const joined = new Set<string>();
socket.on('disconnect', () => joined.clear());

/**
 * Joins each, also after a reconnect. `onJoined` should read their state again, since events may
 * have passed. They stay joined, because each join counts against the server's throttle.
 */
export function useJoined(conversationIds: string[], onJoined: () => void): void {
  const notify = useEffectEvent(onJoined);
  const key = conversationIds.join();
  useEffect(() => {
    const join = (): void => {
      const ids = key.split(',').filter((id) => id && !joined.has(id));
      for (const id of ids) joined.add(id);
      const acknowledged = ids.map((conversationId) =>
        socket.emitWithAck('conversation:join', { conversationId }),
      );
      if (ids.length > 0) void Promise.allSettled(acknowledged).then(notify);
    };
    socket.on('connected', join).connect();
    if (socket.connected) join();
    return () => void socket.off('connected', join);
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

export function sendTyping(conversationId: string, isTyping: boolean): void {
  socket.volatile.emit('typing', { conversationId, isTyping });
}
